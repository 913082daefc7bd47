//! Files whose format is told by their names.

use std::path::{Path, PathBuf};

use sojourn::{Result, write_file};

/// A file to write, and the one of a command's formats that its name ends in.
#[derive(Clone)]
pub struct Output {
    path: PathBuf,
    pub extension: &'static str,
}

impl Output {
    /// A parser of names that end in one of `extensions`.
    pub fn among(
        extensions: &'static [&'static str],
    ) -> impl Fn(&str) -> Result<Self, String> + Clone {
        move |name| {
            let path = PathBuf::from(name);
            let ending = path.extension().unwrap_or_default();
            match extensions.iter().find(|known| ending.eq_ignore_ascii_case(known)) {
                Some(extension) => Ok(Self { path, extension }),
                None => Err(format!("the name must end in .{}", extensions.join(" or ."))),
            }
        }
    }

    /// Writes the file whole or not at all, and never over `model`.
    pub fn write(&self, bytes: impl AsRef<[u8]>, model: &Path) -> Result<()> {
        write_file(&self.path, bytes, model)
    }
}
