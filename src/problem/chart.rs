//! Pictures as plain data. A report draws them.
#![cfg_attr(not(feature = "tools"), allow(dead_code))]

/// One picture with two axes and any number of named series.
///
/// A report thins out long lines and point clouds. Keep boxes to a few thousand.
#[derive(Clone, Debug)]
pub struct Chart {
    pub(crate) title: String,
    pub(crate) x_label: String,
    pub(crate) y_label: String,
    pub(crate) series: Vec<Series>,
    pub(crate) is_logarithmic: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub name: String,
    pub mark: Mark,
    /// For boxes, each two points are opposite corners.
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Line,
    Dots,
    Boxes,
}

impl Chart {
    /// An empty chart.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        let (x_label, y_label) = (x_label.to_owned(), y_label.to_owned());
        Self {
            title: title.to_owned(),
            x_label,
            y_label,
            series: Vec::new(),
            is_logarithmic: false,
        }
    }

    /// Gives the vertical axis a logarithmic scale, which leaves out what is not above 0.
    pub(crate) fn logarithmic(self) -> Self {
        Self { is_logarithmic: true, ..self }
    }

    /// Adds a line through `points`.
    #[must_use]
    pub fn line(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(name, Mark::Line, points.into_iter().collect())
    }

    /// Adds a dot at each of `points`.
    #[must_use]
    pub fn dots(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(name, Mark::Dots, points.into_iter().collect())
    }

    /// Adds filled boxes, each given by two opposite corners.
    #[must_use]
    pub fn boxes(self, name: &str, boxes: impl IntoIterator<Item = [(f64, f64); 2]>) -> Self {
        self.with(name, Mark::Boxes, boxes.into_iter().flatten().collect())
    }

    /// Adds bars of the given heights, at 1, 2, 3 and so on.
    #[must_use]
    pub fn bars(self, name: &str, heights: impl IntoIterator<Item = f64>) -> Self {
        let bar =
            |(x, height): (u32, f64)| [(f64::from(x) - 0.4, 0.0), (f64::from(x) + 0.4, height)];
        self.boxes(name, (1..).zip(heights).map(bar))
    }

    fn with(mut self, name: &str, mark: Mark, points: Vec<(f64, f64)>) -> Self {
        self.series.push(Series { name: name.to_owned(), mark, points });
        self
    }
}
