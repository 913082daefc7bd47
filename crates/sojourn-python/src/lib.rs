//! `sojourn._native`: the public API of the crate `sojourn`, in texts and bytes.
//!
//! What makes it pleasant to use is written in Python, in `python/sojourn`. There `_native.pyi` has
//! the signatures, and a test compares them with these.

mod formula;
mod messages;
mod model;
mod options;
mod outcome;
mod work;

/// A derivation makes millions of small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use sojourn::Example;

    #[pymodule_export]
    use crate::formula::{Analysis, Formula, Function};
    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::outcome::Outcome;
    use crate::{messages, work};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const SCHEMA: &str = sojourn::SCHEMA;

    #[pyfunction]
    fn example_names() -> Vec<&'static str> {
        Example::all().iter().map(Example::name).collect()
    }

    /// The name and the text of an example.
    #[pyfunction]
    fn example(py: Python, name: &str) -> PyResult<(&'static str, &'static str)> {
        let example = Example::named(name).map_err(|error| messages::exception(py, &error))?;
        Ok((example.name(), example.text()))
    }

    #[pyfunction]
    fn write_file(py: Python, path: PathBuf, content: &[u8], never_over: PathBuf) -> PyResult<()> {
        let content = content.to_vec();
        work::run(py, move || sojourn::write_file(path, content, &never_over))
    }

    /// Runs the command, and gives its exit code.
    #[pyfunction]
    fn command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| sojourn::cli::run(arguments))
    }
}
