//! The program `sojourn`.

use std::process::ExitCode;

/// A derivation makes millions of small allocations. A program that uses the library keeps its own.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    sojourn::cli::run(std::env::args_os()).into()
}
