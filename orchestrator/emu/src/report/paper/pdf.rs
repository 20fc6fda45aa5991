//! A plotters back end that draws one PDF page, with dashes and hatching.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;
use std::f32::consts::SQRT_2;
use std::rc::Rc;

use anyhow::Result;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};

use super::typeface::{self, Subset};

/// Plotters has whole coordinates, so a canvas's pixel is this many of them.
pub const SCALE: f64 = 10.0;
pub const POINTS_PER_PIXEL: f64 = 0.72;
/// What plotters calls a font's size is the height of its line.
pub const LINE_IN_EMS: f64 = 1.24;
const POINTS_PER_UNIT: f32 = (POINTS_PER_PIXEL / SCALE) as f32;
const FONT: Name = Name(b"F");
/// Lengths of ink and of gaps, in points. With the markers' shapes they tell 30 series apart.
const DASHES: [&[f32]; 6] =
    [&[], &[4.5, 2.0], &[1.3, 1.5], &[5.0, 1.5, 1.3, 1.5], &[2.5, 2.5], &[8.0, 2.0]];
/// The angles of the lines in a block, in degrees.
const HATCHES: [&[f32]; 7] =
    [&[45.0], &[135.0], &[45.0, 135.0], &[0.0], &[90.0], &[0.0, 90.0], &[]];
/// In points. Each further round of the hatches is wider.
const HATCH_GAP: f32 = 2.0 * SQRT_2;
/// How far a Bézier curve's handles reach for a quarter circle of radius 1.
const HANDLE: f32 = 0.552_284_8;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

pub struct Page {
    size: (u32, u32),
    content: Content,
    font: Subset,
}

pub struct PdfBackend<'a> {
    pub page: &'a RefCell<Page>,
    /// Of the lines and filled rectangles that are drawn next. 0 is solid.
    pub pattern: Rc<Cell<usize>>,
}

pub fn deflated(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 6)
}

fn rgb(BackendColor { rgb: (red, green, blue), .. }: BackendColor) -> [f32; 3] {
    [red, green, blue].map(|it| f32::from(it) / 255.0)
}

impl Page {
    pub fn new(size: (u32, u32)) -> Self {
        let mut content = Content::new();
        content.set_line_join(LineJoinStyle::RoundJoin);
        Self { size, content, font: Subset::default() }
    }

    pub fn into_pdf(self) -> Result<Vec<u8>> {
        let [catalog, pages, page, content, font @ ..] = [1, 2, 3, 4, 5, 6, 7, 8, 9].map(Ref::new);
        let [width, height] = [self.size.0, self.size.1].map(|it| it as f32 * POINTS_PER_UNIT);
        let mut pdf = Pdf::new();
        // Every pdfLaTeX includes this version without a warning.
        pdf.set_version(1, 4);
        pdf.catalog(catalog).pages(pages);
        pdf.pages(pages).kids([page]).count(1);
        pdf.page(page)
            .parent(pages)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(content)
            .resources()
            .fonts()
            .pair(FONT, font[0]);
        pdf.stream(content, &deflated(&self.content.finish())).filter(Filter::FlateDecode);
        self.font.embed(&mut pdf, font)?;
        Ok(pdf.finish())
    }

    /// In points, from the bottom left.
    fn place(&self, (x, y): BackendCoord) -> (f32, f32) {
        (x as f32 * POINTS_PER_UNIT, (self.size.1 as f32 - y as f32) * POINTS_PER_UNIT)
    }

    fn trace(&mut self, points: impl IntoIterator<Item = BackendCoord>) {
        for (position, point) in points.into_iter().enumerate() {
            let (x, y) = self.place(point);
            match position {
                0 => self.content.move_to(x, y),
                _ => self.content.line_to(x, y),
            };
        }
    }

    fn pen(&mut self, [red, green, blue]: [f32; 3], width: f32, pattern: usize) {
        let dashes = DASHES[pattern % DASHES.len()].iter().copied();
        self.content.set_stroke_rgb(red, green, blue).set_line_width(width);
        self.content.set_dash_pattern(dashes, 0.0);
    }

    /// Sets both the pen and the brush, so that a path can end in either way.
    fn style(&mut self, style: &impl BackendStyle, pattern: usize) {
        let colour @ [red, green, blue] = rgb(style.color());
        // A screen's lines would look heavy beside small print.
        self.pen(colour, style.stroke_width() as f32 * POINTS_PER_UNIT * 0.75, pattern);
        self.content.set_fill_rgb(red, green, blue);
    }

    fn paint(&mut self, is_filled: bool) {
        match is_filled {
            true => self.content.fill_nonzero(),
            false => self.content.stroke(),
        };
    }

    /// Dark lines on a pale tint, which stay apart in grey.
    fn hatch(&mut self, corners: [BackendCoord; 2], colour: [f32; 3], hatch: usize) {
        let [(x, y), (right, top)] = corners.map(|it| self.place(it));
        let (width, height) = (right - x, top - y);
        let [red, green, blue] = colour.map(|it| 0.55 + 0.45 * it);
        self.pen(colour.map(|it| 0.45 * it), 0.45, 0);
        self.content.set_fill_rgb(red, green, blue);
        self.content.rect(x, y, width, height).fill_nonzero_and_stroke();
        self.content.save_state().rect(x, y, width, height).clip_nonzero().end_path();
        let gap = HATCH_GAP * (1.0 + 0.7 * (hatch / HATCHES.len()) as f32);
        let (middle, reach) = ((x + width / 2.0, y + height / 2.0), width.hypot(height) / 2.0);
        for angle in HATCHES[hatch % HATCHES.len()] {
            let (sin, cos) = angle.to_radians().sin_cos();
            let count = ((width * sin).abs() + (height * cos).abs()) / 2.0 / gap;
            for line in -(count as i32)..=count as i32 {
                let aside = line as f32 * gap;
                let (x, y) = (middle.0 - aside * sin, middle.1 + aside * cos);
                self.content.move_to(x - reach * cos, y - reach * sin);
                self.content.line_to(x + reach * cos, y + reach * sin).stroke();
            }
        }
        self.content.restore_state();
    }
}

impl DrawingBackend for PdfBackend<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.page.borrow().size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, a: BackendCoord, b: BackendCoord, style: &S) -> Drawn {
        self.draw_path([a, b], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let (mut page, mut path) = (self.page.borrow_mut(), path.into_iter().peekable());
        if path.peek().is_some() {
            page.style(style, self.pattern.get());
            page.trace(path);
            page.paint(false);
        }
        Ok(())
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        a: BackendCoord,
        b: BackendCoord,
        style: &S,
        is_filled: bool,
    ) -> Drawn {
        let mut page = self.page.borrow_mut();
        match self.pattern.get().checked_sub(1).filter(|_| is_filled) {
            Some(hatch) => page.hatch([a, b], rgb(style.color()), hatch),
            None => {
                page.style(style, 0);
                page.trace([a, (a.0, b.1), b, (b.0, a.1), a]);
                page.paint(is_filled);
            }
        }
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        centre: BackendCoord,
        radius: u32,
        style: &S,
        is_filled: bool,
    ) -> Drawn {
        let mut page = self.page.borrow_mut();
        let ((x, y), radius) = (page.place(centre), radius as f32 * POINTS_PER_UNIT);
        page.style(style, 0);
        page.content.move_to(x + radius, y);
        for (dx, dy) in [(radius, 0.0), (0.0, radius), (-radius, 0.0), (0.0, -radius)] {
            let (first, second) =
                ((dx - HANDLE * dy, dy + HANDLE * dx), (HANDLE * dx - dy, HANDLE * dy + dx));
            page.content.cubic_to(
                x + first.0,
                y + first.1,
                x + second.0,
                y + second.1,
                x - dy,
                y + dx,
            );
        }
        page.paint(is_filled);
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        let mut page = self.page.borrow_mut();
        page.style(style, 0);
        page.trace(corners);
        page.paint(true);
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let size = (style.size() / LINE_IN_EMS) as f32 * POINTS_PER_UNIT;
        let along = -size
            * typeface::width_in_ems(text) as f32
            * match style.anchor().h_pos {
                HPos::Left => 0.0,
                HPos::Center => 0.5,
                HPos::Right => 1.0,
            };
        let up = size
            * match style.anchor().v_pos {
                VPos::Top => -0.8,
                VPos::Center => -0.36,
                VPos::Bottom => 0.2,
            };
        let (cos, sin) = match style.transform() {
            FontTransform::None => (1.0, 0.0),
            FontTransform::Rotate90 => (0.0, -1.0),
            FontTransform::Rotate180 => (-1.0, 0.0),
            FontTransform::Rotate270 => (0.0, 1.0),
        };
        let mut page = self.page.borrow_mut();
        let ((x, y), [red, green, blue]) = (page.place(at), rgb(style.color()));
        let (x, y) = (x + along * cos - up * sin, y + along * sin + up * cos);
        let glyphs = page.font.encode(text);
        page.content.set_fill_rgb(red, green, blue).begin_text().set_font(FONT, size);
        page.content.set_text_matrix([cos, sin, -sin, cos, x, y]).show(Str(&glyphs)).end_text();
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(
        &self,
        text: &str,
        style: &S,
    ) -> Result<(u32, u32), DrawingErrorKind<Infallible>> {
        let size = style.size() / LINE_IN_EMS;
        Ok(((size * typeface::width_in_ems(text)) as u32, size as u32))
    }
}
