//! The colours and the kinds of line that pictures are drawn with.

/// A colour, by its job.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Ink {
    Paper,
    Text,
    Muted,
    Line,
    Faint,
    Accent,
    AccentFill,
    Output,
    Bad,
    BadFill,
    Missed,
    MissedFill,
    Focus,
    FocusFill,
}

/// What an [`Ink`] looks like.
pub(super) struct Colour {
    /// Its name in the style sheet.
    pub class: &'static str,
    /// The colour on light paper.
    pub light: &'static str,
    /// The colour on dark paper.
    pub dark: &'static str,
}

/// The colours, in the order of [`Ink`].
pub(super) const PALETTE: [Colour; 14] = [
    Colour { class: "paper", light: "#ffffff", dark: "#14181f" },
    Colour { class: "text", light: "#1b2330", dark: "#e6eaf0" },
    Colour { class: "muted", light: "#5b6676", dark: "#9ba6b6" },
    Colour { class: "line", light: "#667285", dark: "#8d99ab" },
    Colour { class: "faint", light: "#d5dae2", dark: "#343d4b" },
    Colour { class: "accent", light: "#3563b8", dark: "#7ea6f0" },
    Colour { class: "accent-fill", light: "#edf2fc", dark: "#1d2940" },
    Colour { class: "output", light: "#0b7261", dark: "#5fd0b8" },
    Colour { class: "bad", light: "#c0262d", dark: "#ff8a86" },
    Colour { class: "bad-fill", light: "#fdeceb", dark: "#3d1e21" },
    Colour { class: "missed", light: "#935c00", dark: "#e8b455" },
    Colour { class: "missed-fill", light: "#fff6e0", dark: "#352b16" },
    Colour { class: "focus", light: "#7a3bc2", dark: "#c6a0f6" },
    Colour { class: "focus-fill", light: "#f4ecfd", dark: "#2d2142" },
];

impl Ink {
    pub(super) fn colour(self) -> &'static Colour {
        &PALETTE[self as usize]
    }

    pub(crate) fn on_light(self) -> &'static str {
        self.colour().light
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

/// How a line is drawn.
#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub ink: Ink,
    pub dash: Dash,
    pub is_heavy: bool,
}

impl Pen {
    pub(crate) fn solid(ink: Ink) -> Self {
        Self { ink, dash: Dash::Solid, is_heavy: false }
    }

    pub(crate) fn heavy(ink: Ink) -> Self {
        Self { ink, dash: Dash::Solid, is_heavy: true }
    }
}
