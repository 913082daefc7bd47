//! Curves over two axes.

mod axis;
mod drawing;

use sojourn_source::Result;

use crate::Phrase;

/// How values are spaced along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Equal differences take equal room.
    #[default]
    Linear,
    /// Equal ratios take equal room.
    Logarithmic,
}

/// Named curves in one [panel](Self::panel) or several, with their legend below the axes.
///
/// ```
/// use sojourn_page::{Math, Plot, Scale};
///
/// let mut plot = Plot::new(Math::new("lambda", r"\lambda"), "mean time to failure");
/// plot.x_scale(Scale::Logarithmic);
/// plot.series("cold", [(0.01, 900.0), (0.1, f64::NAN), (1.0, 3.0)]);
/// assert!(plot.to_svg().contains("cold"));
/// assert!(plot.to_png()?.starts_with(b"\x89PNG"));
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plot {
    title: String,
    x: (Phrase, Scale),
    /// From the top down. There is always one.
    panels: Vec<Panel>,
}

#[derive(Clone, Debug)]
struct Panel {
    y: (Phrase, Scale),
    series: Vec<Series>,
}

#[derive(Clone, Debug)]
struct Series {
    name: Phrase,
    /// In ascending order of x.
    points: Vec<(f64, f64)>,
}

impl Plot {
    /// Linear axes with these labels, and no curves yet.
    pub fn new(x_label: impl Into<Phrase>, y_label: impl Into<Phrase>) -> Self {
        let x = (x_label.into(), Scale::Linear);
        let mut plot = Self { title: String::new(), x, panels: Vec::new() };
        plot.panel(y_label, Scale::Linear);
        plot
    }

    /// Starts a panel below the others, with a vertical axis of its own, for the curves that
    /// follow. Curves of one name look alike in every panel.
    pub fn panel(&mut self, y_label: impl Into<Phrase>, scale: Scale) -> &mut Self {
        self.panels.push(Panel { y: (y_label.into(), scale), series: Vec::new() });
        self
    }

    /// Sets the title, which goes into the file's metadata and is not drawn.
    pub fn title(&mut self, title: impl Into<String>) -> &mut Self {
        self.title = title.into();
        self
    }

    /// Sets the scale of the horizontal axis.
    pub fn x_scale(&mut self, scale: Scale) -> &mut Self {
        self.x.1 = scale;
        self
    }

    /// Sets the scale of the vertical axis, in every panel so far.
    pub fn y_scale(&mut self, scale: Scale) -> &mut Self {
        self.panels.iter_mut().for_each(|panel| panel.y.1 = scale);
        self
    }

    /// Adds a curve through the `(x, y)` points, in order of x. An empty name stays out of the legend.
    ///
    /// A point leaves a gap if it is NaN (the mark of a failed point), beyond ±1e300, or not
    /// positive on a logarithmic axis.
    pub fn series(
        &mut self,
        name: impl Into<Phrase>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> &mut Self {
        let mut points: Vec<(f64, f64)> = points.into_iter().collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(panel) = self.panels.last_mut() {
            panel.series.push(Series { name: name.into(), points });
        }
        self
    }

    /// An SVG file.
    pub fn to_svg(&self) -> String {
        self.scene().to_svg()
    }

    /// A PNG file, at about 300 pixels to the inch. It needs no fonts on the system.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        self.scene().to_png()
    }

    /// A warning, if the PNG cannot show some of the text.
    pub fn png_warning(&self) -> Option<String> {
        crate::unshown::png_warning(self.scene().wordings())
    }

    /// A `tikzpicture` for a document that loads tikz and amsmath.
    pub fn to_tikz(&self) -> String {
        self.scene().to_tikz() + "\n"
    }

    /// A whole document for pdflatex, whose one page is the plot.
    pub fn to_latex(&self) -> String {
        self.scene().to_latex()
    }
}
