//! `lightons::model`, as a library user calls it.

mod arrays;
mod files;
mod observing;
mod properties;
mod support;
