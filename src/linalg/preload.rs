//! Keeps OpenBLAS from hanging as it is loaded under a `ulimit`.
//!
//! Before `main`, it starts a thread and maps a buffer for each core, and retries a failed mapping
//! for ever. Only the environment can stop that, and only `.preinit_array` runs earlier.
//! A library cannot have that section, so this is a module of the binary.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::ptr;

type Strings = *const *const c_char;

const ONE_THREAD: [&CStr; 2] = [c"OPENBLAS_NUM_THREADS=1", c"OMP_NUM_THREADS=1"];
/// OpenBLAS's buffer on x86-64, and a little for the libraries that start before it.
const BUFFER: usize = 129 << 20;
const OPENMP_BUILD: c_int = 2;
/// Under this many processes, a thread for each core may be refused, which OpenBLAS makes fatal.
const FEW_PROCESSES: libc::rlim_t = 1024;

unsafe extern "C" {
    // It returns a constant, so it needs no initialiser to have run.
    safe fn openblas_get_parallel() -> c_int;
}

#[used]
// SAFETY: glibc calls the entries of this section with the arguments of C's `main`.
#[unsafe(link_section = ".preinit_array")]
static HOOK: unsafe extern "C" fn(c_int, Strings, Strings) = before_libraries;

unsafe extern "C" fn before_libraries(_: c_int, arguments: Strings, environment: Strings) {
    let memory = soft_limit(libc::RLIMIT_AS).min(soft_limit(libc::RLIMIT_DATA));
    if memory == libc::RLIM_INFINITY && soft_limit(libc::RLIMIT_NPROC) >= FEW_PROCESSES {
        return;
    }
    // SAFETY: both are the lists that the process was started with.
    unsafe { restart_with_one_thread(arguments, environment) };
    // This build maps a buffer at once, even for one thread.
    if openblas_get_parallel() == OPENMP_BUILD && !can_map(BUFFER) {
        let message = "error: this build of OpenBLAS needs 135 MB of memory to load; \
                       raise `ulimit -v` and `ulimit -d`\n";
        // SAFETY: the pointer and the length are the message's, and nothing is open to flush.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(2);
        }
    }
}

/// Returns if the environment asks for one thread already, or if the restart fails.
/// `setenv` would not do, since the C library has yet to take up its environment.
///
/// # Safety
/// Both lists hold C strings, and end in a null pointer.
unsafe fn restart_with_one_thread(arguments: Strings, environment: Strings) {
    // SAFETY: the walk stops at the null pointer that ends the list.
    let entries = (0..).map(|i| unsafe { *environment.add(i) }).take_while(|text| !text.is_null());
    // SAFETY: each entry is a C string that lasts as long as the process.
    let entries = entries.map(|text| unsafe { CStr::from_ptr(text) });
    if ONE_THREAD.iter().all(|wanted| entries.clone().any(|entry| entry == *wanted)) {
        return;
    }
    let others = entries.filter(|entry| ONE_THREAD.iter().all(|ours| name(ours) != name(entry)));
    let changed: Vec<_> = others.chain(ONE_THREAD).map(CStr::as_ptr).chain([ptr::null()]).collect();
    // SAFETY: `AT_EXECFN` is the program's path, and both lists end in a null pointer.
    unsafe {
        let program = libc::getauxval(libc::AT_EXECFN) as *const c_char;
        libc::execve(program, arguments, changed.as_ptr());
    }
}

fn name(entry: &CStr) -> Option<&[u8]> {
    entry.to_bytes().split(|&byte| byte == b'=').next()
}

fn soft_limit(resource: libc::__rlimit_resource_t) -> libc::rlim_t {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call writes only to `limit`.
    unsafe { libc::getrlimit(resource, &mut limit) };
    limit.rlim_cur
}

fn can_map(bytes: usize) -> bool {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the mapping is new, and is given back untouched.
    unsafe {
        let address = libc::mmap(ptr::null_mut(), bytes, access, kind, -1, 0);
        address != libc::MAP_FAILED && libc::munmap(address, bytes) == 0
    }
}
