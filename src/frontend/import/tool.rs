//! The simulation tools whose models are imported.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tool {
    AnyLogic,
    Simio,
    JaamSim,
    CdppAtomic,
    CdppCoupled,
}

impl Tool {
    pub(crate) const EXTENSIONS: [(&str, Self); 7] = [
        ("alp", Self::AnyLogic),
        ("alpx", Self::AnyLogic),
        ("spfx", Self::Simio),
        ("simproj", Self::Simio),
        ("cfg", Self::JaamSim),
        ("cdd", Self::CdppAtomic),
        ("ma", Self::CdppCoupled),
    ];

    /// Those of every file that can be read as a model.
    #[cfg(feature = "cli")]
    pub(crate) fn model_extensions() -> impl Iterator<Item = &'static str> {
        ["assay", "dot", "gv", "json"].into_iter().chain(Self::EXTENSIONS.map(|(it, _)| it))
    }

    /// By the file's extension, in any letter case and before any `.gz`.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let (_, extension) = name.trim_end_matches(".gz").rsplit_once('.')?;
        Self::EXTENSIONS.iter().find(|(known, _)| *known == extension).map(|&(_, tool)| tool)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::AnyLogic => "AnyLogic",
            Self::Simio => "Simio",
            Self::JaamSim => "JaamSim",
            Self::CdppAtomic | Self::CdppCoupled => "CD++",
        }
    }
}
