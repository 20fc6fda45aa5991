//! A printed figure: a plot at the width of one or two columns, below its alerts and legend.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::Result;
use clap::ValueEnum;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::pdf::{LINE_IN_EMS, POINTS_PER_PIXEL, Page, PdfBackend, SCALE};
use super::typeface::width_in_ems;
use crate::report::canvas::{ALERT_RED, Canvas, INK, PRINT_LINE, PRINT_SIZE, Point, wrapped};
use crate::report::figure::Body;
use crate::report::swatch::Swatch;

const LEFT: f64 = 4.0;
const SWATCH_ROOM: f64 = 30.0;
const GAP: f64 = 12.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Columns {
    #[value(name = "1")]
    One,
    #[value(name = "2")]
    Two,
}

pub struct Sheet {
    pub columns: Columns,
    pub plot_height: f64,
    pub alerts: Vec<String>,
    /// What is no fault, but must stay with the figure, such as a slowed clock.
    pub notes: Vec<String>,
    pub legend: Vec<(String, Swatch)>,
}

struct Label {
    text: String,
    at: Point,
    colour: RGBColor,
    /// To its left.
    swatch: Option<Swatch>,
}

impl Columns {
    /// The narrower of ACM's and IEEE's, so that a figure need never be shrunk.
    pub fn points(self) -> f64 {
        match self {
            Self::One => 240.0,
            Self::Two => 504.0,
        }
    }

    pub fn pixels(self) -> f64 {
        self.points() / POINTS_PER_PIXEL
    }
}

/// In a canvas's pixels.
pub fn printed_width(text: &str) -> f64 {
    width_in_ems(text) * PRINT_SIZE / LINE_IN_EMS
}

impl Sheet {
    pub fn print(&self, body: &impl Body) -> Result<Vec<u8>> {
        let (labels, top) = self.labels();
        let units = |pixels: f64| (pixels * SCALE).round() as u32;
        let size = (units(self.columns.pixels()), units(top + self.plot_height));
        let (page, pattern) = (RefCell::new(Page::new(size)), Rc::default());
        let area = PdfBackend { page: &page, pattern: Rc::clone(&pattern) }.into_drawing_area();
        let canvas = Canvas { area, scale: SCALE, pattern: Some(pattern) };
        for Label { text, at: (x, y), colour, swatch } in labels {
            swatch.map_or(Ok(()), |it| it.draw(&canvas, (x - SWATCH_ROOM / 2.0 - 1.0, y)))?;
            canvas.text(&text, (x, y), HPos::Left, &canvas.font(PRINT_SIZE, colour))?;
        }
        body.draw(&canvas.below(top))?;
        drop(canvas);
        page.into_inner().into_pdf()
    }

    /// With the height that they take. The remarks and the legend each start a line.
    fn labels(&self) -> (Vec<Label>, f64) {
        let alerts = self.alerts.iter().map(|it| (it, ALERT_RED, None));
        let remarks: Vec<_> = alerts.chain(self.notes.iter().map(|it| (it, INK, None))).collect();
        let legend = self.legend.iter().map(|(text, swatch)| (text, INK, Some(*swatch))).collect();
        let (right, mut bottom, mut labels) = (self.columns.pixels() - LEFT, 0.0, Vec::new());
        for list in [remarks, legend] {
            let mut x = right;
            for (text, colour, mut swatch) in list {
                let indent = if swatch.is_some() { SWATCH_ROOM } else { 0.0 };
                if x + indent + printed_width(text) > right {
                    (x, bottom) = (LEFT, bottom + PRINT_LINE + 1.0);
                }
                let lines = wrapped(text, right - x - indent, printed_width);
                let next = x + indent + printed_width(text) + GAP;
                for (position, text) in lines.into_iter().enumerate() {
                    bottom += if position == 0 { 0.0 } else { PRINT_LINE };
                    let at = (x + indent, bottom - PRINT_LINE / 2.0);
                    labels.push(Label { text, at, colour, swatch: swatch.take() });
                }
                x = next;
            }
        }
        (labels, bottom)
    }
}
