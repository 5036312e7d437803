//! Turns a STEP, IGES or BREP file into a mesh of curved elements, by way of the program Gmsh.
//!
//! [`gmsh`] runs our script `mesh.geo` on a copy of the file. From the script's [`listing`] and the
//! names in a [`step`] file comes the [`Topology`](super::mesh::Topology), which is appended to
//! Gmsh's mesh. The result is an MSH file like any other, so it can be kept, or sent to other ranks.

mod advice;
mod gmsh;
mod listing;
mod step;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

pub(super) use advice::advice;
pub(crate) use gmsh::Supervisor;
#[cfg(all(feature = "cli", not(test)))]
pub use gmsh::set_gmsh_fallback;
use listing::Listing;

use crate::files::Error;
use crate::files::error::in_context;

/// The variable that names a folder in which meshes are kept.
const CACHE: &str = "NODEFILL_CAD_CACHE";

/// The mark of a format stands within this many bytes of the start of a file.
const HEAD_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Step,
    Iges,
    Brep,
}

impl Format {
    pub(crate) fn of(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "step" | "stp" => Some(Self::Step),
            "iges" | "igs" => Some(Self::Iges),
            "brep" => Some(Self::Brep),
            _ => None,
        }
    }

    fn extension(self) -> &'static str {
        ["step", "iges", "brep"][self as usize]
    }

    /// Refuses `bytes` of another format, and those of which Gmsh would read only a part without a word.
    fn verify(self, bytes: &[u8]) -> Result<(), Error> {
        let has =
            |part: &[u8], mark: &str| part.windows(mark.len()).any(|at| at == mark.as_bytes());
        let head = &bytes[..bytes.len().min(HEAD_BYTES)];
        let fault = match self {
            Self::Step if !has(head, "ISO-10303-21") => {
                "it is no STEP file, since it does not start with `ISO-10303-21`"
            }
            Self::Step if !has(bytes, "END-ISO-10303-21") => {
                "the file does not end with `END-ISO-10303-21`; is it cut off?"
            }
            Self::Step if step::has_external_parts(bytes) => {
                "its parts are in other files; export the assembly as one file"
            }
            Self::Iges if !matches!(head.get(72), Some(b'S' | b'G')) => {
                "it is no IGES file in text, since its first line has no `S` in column 73"
            }
            Self::Brep if !has(head, "CASCADE Topology") => {
                "it is no BREP file, since it does not start with `CASCADE Topology`"
            }
            _ => return Ok(()),
        };
        Err(Error::content(fault))
    }
}

/// The MSH file for the CAD model in `bytes`.
pub(crate) fn mesh(
    bytes: &[u8],
    format: Format,
    supervisor: &Supervisor<'_>,
) -> Result<Vec<u8>, Error> {
    format.verify(bytes)?;
    let kept = place_in_cache(bytes, supervisor.is_in_space);
    if let Some(mesh) = kept.as_ref().and_then(|path| fs::read(path).ok()) {
        return Ok(mesh);
    }
    let gmsh::Output { listing, mesh } = gmsh::run(bytes, format.extension(), supervisor)?;
    let listing = Listing::parse(&listing)?;
    let named = if format == Format::Step { step::faces(bytes) } else { Vec::new() };
    let topology = listing.topology(&named)?;
    let mut mesh = mesh.ok_or_else(|| Error::content("Gmsh wrote no mesh"))?;
    mesh.extend(topology.section().into_bytes());
    if let Some(path) = kept {
        let context = format!("its mesh cannot be kept as {}, in {CACHE}", path.display());
        keep(&mesh, &path).map_err(|error| in_context(context, error))?;
    }
    Ok(mesh)
}

/// Where the mesh of the model in `bytes` is kept, if the user wants that. The name changes with all
/// that goes into the mesh, but for the version of Gmsh.
fn place_in_cache(bytes: &[u8], is_in_space: bool) -> Option<PathBuf> {
    let folder = env::var_os(CACHE).filter(|folder| !folder.is_empty())?;
    let mut hasher = DefaultHasher::new();
    (bytes, is_in_space, gmsh::SCRIPT, env!("CARGO_PKG_VERSION")).hash(&mut hasher);
    Some(Path::new(&folder).join(format!("{:016x}.msh", hasher.finish())))
}

/// Writes the file whole or not at all, since another job may be reading it.
fn keep(mesh: &[u8], path: &Path) -> std::io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    draft.write_all(mesh)?;
    draft.persist(path)?;
    Ok(())
}
