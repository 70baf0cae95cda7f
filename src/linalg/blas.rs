//! The BLAS calls that the benchmarks compare against.

use super::Turn;
use super::lapack::side;
use cblas_sys::*;

/// `out = M x` by `dsymv` if `symmetric`, else by `dgemv`.
pub fn multiply(symmetric: bool, square: &[f64], x: &[f64], out: &mut [f64]) {
    assert_eq!(x.len(), out.len());
    let n = side(square, x.len());
    let m = square.as_ptr();
    let x = x.as_ptr();
    let out = out.as_mut_ptr();
    let _turn = Turn::take();
    // SAFETY: the square holds n × n numbers and both vectors n.
    unsafe {
        if symmetric {
            cblas_dsymv(CblasColMajor, CblasUpper, n, 1.0, m, n, x, 1, 0.0, out, 1);
        } else {
            cblas_dgemv(CblasColMajor, CblasNoTrans, n, n, 1.0, m, n, x, 1, 0.0, out, 1);
        }
    }
}

/// `M += weight x xᵀ` by `dsyr` if `symmetric`, else by `dger`.
pub fn update(symmetric: bool, square: &mut [f64], weight: f64, x: &[f64]) {
    let n = side(square, x.len());
    let m = square.as_mut_ptr();
    let x = x.as_ptr();
    let _turn = Turn::take();
    // SAFETY: the square holds n × n numbers and the vector n.
    unsafe {
        if symmetric {
            cblas_dsyr(CblasColMajor, CblasUpper, n, weight, x, 1, m, n);
        } else {
            cblas_dger(CblasColMajor, n, n, weight, x, 1, x, 1, m, n);
        }
    }
}

/// The name of the processor that OpenBLAS chose its kernels for.
pub fn core_name() -> String {
    unsafe extern "C" {
        fn openblas_get_corename() -> *const std::ffi::c_char;
    }
    // SAFETY: OpenBLAS returns a static, NUL-terminated string.
    unsafe { std::ffi::CStr::from_ptr(openblas_get_corename()) }.to_string_lossy().into_owned()
}
