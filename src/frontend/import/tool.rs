//! The simulation tools whose models are imported.

use std::path::Path;

/// A file format of another simulation tool. CD++ has two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tool {
    AnyLogic,
    Simio,
    JaamSim,
    CdppAtomic,
    CdppCoupled,
}

impl Tool {
    /// The file extensions of each format, in lower case.
    pub(crate) const EXTENSIONS: [(&str, Self); 7] = [
        ("alp", Self::AnyLogic),
        ("alpx", Self::AnyLogic),
        ("spfx", Self::Simio),
        ("simproj", Self::Simio),
        ("cfg", Self::JaamSim),
        ("cdd", Self::CdppAtomic),
        ("ma", Self::CdppCoupled),
    ];

    /// Tells the format from the file's extension, which may be in any letter case and may be
    /// followed by `.gz`.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let (_, extension) = name.trim_end_matches(".gz").rsplit_once('.')?;
        Self::EXTENSIONS.iter().find(|(known, _)| *known == extension).map(|&(_, tool)| tool)
    }

    /// The name of the tool, as messages give it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::AnyLogic => "AnyLogic",
            Self::Simio => "Simio",
            Self::JaamSim => "JaamSim",
            Self::CdppAtomic | Self::CdppCoupled => "CD++",
        }
    }
}
