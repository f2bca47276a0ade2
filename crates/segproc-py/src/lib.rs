//! `segproc._core`, the private module behind the Python package.
//!
//! A call and its reply are each a JSON text, with their long runs of numbers beside it as bytes. No
//! Rust value outlives a call.

#![cfg(feature = "python")]

mod analyses;
mod blobs;
mod failure;
mod layers;
mod models;
mod options;
mod reply;
mod samples;
mod sources;
mod waiting;

#[pyo3::pymodule]
mod _core {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use pyo3::pybacked::PyBackedBytes;
    use pyo3::types::PyBytes;

    use crate::blobs::Blobs;
    use crate::{analyses, waiting};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // Panics become exceptions, so they must not also print. The hook is this library's alone.
        std::panic::set_hook(Box::new(|_| {}));
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    /// Carries out a request with the GIL released, and gives its reply.
    #[pyfunction]
    fn call<'py>(
        py: Python<'py>,
        request: String,
        blobs: Vec<PyBackedBytes>,
        progress: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(String, Vec<Bound<'py, PyBytes>>)> {
        let blobs = Blobs::new(blobs.iter().map(|blob| blob.to_vec()).collect());
        let reply = waiting::work(py, progress.as_ref(), move |watch| {
            analyses::answer(&request, &blobs, watch)
        })?;
        let blobs = reply.blobs.into_iter().map(|blob| PyBytes::new(py, &blob));
        Ok((reply.json.to_string(), blobs.collect()))
    }

    /// Runs the `segproc` command on the words after its name, and gives the exit code.
    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| segproc_cli::run(&words))
    }
}
