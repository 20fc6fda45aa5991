//! Gives a plot its title, alerts and legend, and renders it as SVG, PNG and perhaps PDF.

use anyhow::{Result, anyhow};
use plotters::prelude::*;
use plotters::style::register_font;
use plotters::style::text_anchor::HPos;

use super::canvas::{ALERT_RED, Backend, Canvas, FONT, INK, TEXT_SIZE};
use super::paper::{Columns, Paper, Sheet};
use super::run::Run;
use super::swatch::Swatch;

pub const WIDTH: u32 = 900;
pub const ASSUMED_DELAYS: &str = "SOME LINK DELAYS ARE GUESSES";
const LEFT: f64 = 16.0;
pub const ROW: f64 = 23.0;
/// The PNG is drawn at this scale and then halved, since plotters does not smooth its lines.
const BITMAP_SCALE: u32 = 3;

/// What a plot is of.
pub trait Subject {
    fn caption(&self) -> String;

    /// What no reader of a figure may miss.
    fn alerts(&self) -> Vec<&'static str>;

    /// What a printed figure must say, though it has no caption.
    fn notes(&self) -> Vec<String>;

    fn has_assumed_delays(&self) -> bool;

    /// Those of a figure or table with this name.
    fn alerts_about(&self, name: &str) -> Vec<&'static str> {
        let is_guessed = name.contains("latency") && self.has_assumed_delays();
        self.alerts().into_iter().chain(is_guessed.then_some(ASSUMED_DELAYS)).collect()
    }
}

pub trait Plot<Of = Run> {
    const NAME: &str;
    const TITLE: &str;

    fn height(&self, _: &Of) -> u32 {
        540
    }

    /// Of the plot alone.
    fn printed_height(&self, _: &Of, _: Columns) -> f64 {
        220.0
    }

    fn legend(&self, _: &Of) -> Vec<(String, Swatch)> {
        Vec::new()
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, subject: &Of) -> Result<()>;
}

/// All of a figure but its plot.
pub struct Heading {
    pub name: String,
    pub title: String,
    /// Its lines.
    pub caption: Vec<String>,
    pub alerts: Vec<String>,
    pub legend: Vec<(String, Swatch)>,
    pub size: (u32, u32),
}

pub trait Body {
    fn draw<B: Backend>(&self, canvas: &Canvas<B>) -> Result<()>;
}

pub struct Figure {
    pub name: String,
    pub svg: String,
    pub png: Vec<u8>,
}

impl<S, P: Plot<S>> Body for (&P, &S) {
    fn draw<B: Backend>(&self, canvas: &Canvas<B>) -> Result<()> {
        self.0.draw(canvas, self.1)
    }
}

/// The figures of one subject, as they are drawn.
pub struct Album<'a, S> {
    pub subject: &'a S,
    pub figures: Vec<Figure>,
    pub paper: Option<&'a mut Paper>,
}

impl<S: Subject> Album<'_, S> {
    pub fn add<P: Plot<S>>(&mut self, plot: &P) -> Result<()> {
        let subject = self.subject;
        let alerts: Vec<_> = subject.alerts_about(P::NAME).into_iter().map(String::from).collect();
        if let Some(paper) = &mut self.paper {
            let columns = paper.columns.unwrap_or(Columns::One);
            let sheet = Sheet {
                columns,
                plot_height: plot.printed_height(subject, columns),
                alerts: alerts.clone(),
                notes: subject.notes(),
                legend: plot.legend(subject),
            };
            let caption = format!("{} ({}).", P::TITLE, subject.caption());
            paper.add_figure(P::NAME, &caption, &sheet, &(plot, subject))?;
        }
        let heading = Heading {
            name: P::NAME.into(),
            title: P::TITLE.into(),
            caption: vec![subject.caption()],
            alerts,
            legend: plot.legend(subject),
            size: (WIDTH, plot.height(subject)),
        };
        self.figures.push(heading.render(&(plot, subject))?);
        Ok(())
    }
}

impl Heading {
    pub fn render(self, body: &impl Body) -> Result<Figure> {
        register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| anyhow!("the built-in font is damaged"))?;
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, self.size).into_drawing_area();
        self.compose(body, Canvas { area, scale: 1.0, pattern: None })?;

        let size = (self.size.0 * BITMAP_SCALE, self.size.1 * BITMAP_SCALE);
        let mut pixels = vec![0; size.0 as usize * size.1 as usize * 3];
        let area = BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area();
        self.compose(body, Canvas { area, scale: BITMAP_SCALE.into(), pattern: None })?;
        Ok(Figure { name: self.name, svg, png: halved_png(&pixels, size)? })
    }

    fn compose(&self, body: &impl Body, canvas: Canvas<impl Backend>) -> Result<()> {
        canvas.area.fill(&WHITE)?;
        let (font, alarm) = (canvas.font(TEXT_SIZE, INK), canvas.font(19.0, ALERT_RED));
        let mut y = 22.0;
        canvas.text(&self.title, (LEFT, y), HPos::Left, &canvas.font(22.0, INK))?;
        y += 3.0;
        for line in &self.caption {
            y += ROW;
            canvas.text(line, (LEFT, y), HPos::Left, &font)?;
        }
        let right = f64::from(self.size.0) - LEFT;
        // Each of the two lists starts a line, and goes on to another when that is full.
        let mut next_place = |x: &mut f64, width: f64| {
            if *x + width > right {
                (*x, y) = (LEFT, y + ROW + 1.0);
            }
            (std::mem::replace(x, *x + width + 24.0), y)
        };
        let mut x = right;
        for alert in &self.alerts {
            canvas.text(
                alert,
                next_place(&mut x, canvas.width_of(alert, &alarm)?),
                HPos::Left,
                &alarm,
            )?;
        }
        x = right;
        for (label, swatch) in &self.legend {
            let (left, middle) = next_place(&mut x, 24.0 + canvas.width_of(label, &font)?);
            swatch.draw(&canvas, (left + 9.0, middle))?;
            canvas.text(label, (left + 24.0, middle), HPos::Left, &font)?;
        }
        body.draw(&canvas.below(y + 12.0))?;
        Ok(canvas.area.present()?)
    }
}

fn halved_png(rgb: &[u8], (width, height): (u32, u32)) -> Result<Vec<u8>> {
    let (row_bytes, mut halved) = (3 * width as usize, Vec::with_capacity(rgb.len() / 4));
    let (mut previous, mut sums): (&[u8], Vec<u16>) = Default::default();
    for rows in rgb.chunks_exact(2 * row_bytes) {
        // Most of a plot is background, in which rows repeat.
        if std::mem::replace(&mut previous, rows) == rows {
            halved.extend_from_within(halved.len() - row_bytes / 2..);
            continue;
        }
        let (upper, lower) = rows.split_at(row_bytes);
        sums.clear();
        sums.extend(upper.iter().zip(lower).map(|(&a, &b)| u16::from(a) + u16::from(b)));
        let mean = |left: u16, right: u16| (left.wrapping_add(right) / 4) as u8;
        let pixel = |&[r, g, b, r2, g2, b2]: &[u16; 6]| [mean(r, r2), mean(g, g2), mean(b, b2)];
        halved.extend(sums.as_chunks().0.iter().flat_map(pixel));
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width / 2, height / 2);
    encoder.set_color(png::ColorType::Rgb);
    // With the defaults, packing the plots takes longer than a small run.
    encoder.set_filter(png::Filter::Up);
    encoder.set_deflate_compression(png::DeflateCompression::Level(1));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&halved)?;
    writer.finish()?;
    Ok(bytes)
}
