//! Vector kernels, the tiled symmetric matrix and LAPACK calls: the only unsafe code.
//!
//! Every call that reaches OpenBLAS holds a [`Turn`]. `preload.rs` belongs to the binary.
#![allow(unsafe_code)]

#[cfg(feature = "bench-internals")]
pub mod blas;
mod block;
mod buffer;
pub mod lapack;
mod parts;
mod simd;
mod stack;
mod sweep;
mod team;
mod threads;
mod triangle;
mod vector;

#[cfg(test)]
mod tests;

pub use block::{BLOCK, Panel};
pub use buffer::{Indices, Padded};
pub use simd::Isa;
pub use stack::{Strip, strips};
pub use team::{set_threads, threads_allowed};
pub use threads::Turn;
pub use triangle::Triangle;
pub use vector::{add_scaled, combine, distance, dot, norm, scale, set_scaled};

/// Numbers in one vector register, and the side of a tile.
const LANES: usize = 8;
type Line = [f64; LANES];
type Tile = [Line; LANES];
