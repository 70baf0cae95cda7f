//! How a message names a setting.

/// Where the user gave the settings, and so how a message should spell one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    /// `--skip-rows 2`
    #[cfg(feature = "cli")]
    Flag,
    /// `stream.skip_rows = 2`
    ConfigKey,
    /// `skip_rows = 2`, for a caller of the library.
    Plain,
}

impl Spelling {
    /// A setting with its value, in quotes.
    pub fn setting(self, key: &str, value: &str) -> String {
        let name = self.name(key);
        match self {
            #[cfg(feature = "cli")]
            Spelling::Flag => format!("`{name} {value}`"),
            Spelling::ConfigKey | Spelling::Plain => format!("`{name} = {value}`"),
        }
    }

    /// A setting that is turned on, in quotes.
    pub fn switch(self, key: &str) -> String {
        match self {
            #[cfg(feature = "cli")]
            Spelling::Flag => format!("`{}`", self.name(key)),
            Spelling::ConfigKey | Spelling::Plain => self.setting(key, "true"),
        }
    }

    /// A setting's name alone.
    pub fn name(self, key: &str) -> String {
        match self {
            #[cfg(feature = "cli")]
            Spelling::Flag => format!("--{}", key.replace('_', "-")),
            Spelling::ConfigKey => format!("stream.{key}"),
            Spelling::Plain => key.into(),
        }
    }
}
