//! The font of printed figures: how wide a text is, and how the font goes into a PDF.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::Result;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Name, Pdf, Rect, Ref, Str};
use sha2::{Digest, Sha256};
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId};

use super::pdf::deflated;

const ORDERING: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// PDF gives lengths of glyphs in these parts of the font's size.
const GLYPH_UNITS: f32 = 1000.0;

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is sound"));

/// The glyphs that one PDF uses.
#[derive(Default)]
pub struct Subset {
    numbers: GlyphRemapper,
    letters: BTreeMap<u16, char>,
}

/// In place of a letter that a font lacks, so that names which differ still do.
pub fn code_point(letter: char) -> String {
    format!("[U+{:04X}]", u32::from(letter))
}

fn glyphs(text: &str) -> impl Iterator<Item = (char, GlyphId)> {
    let spelled = |letter: char| match FACE.glyph_index(letter) {
        Some(_) => vec![letter],
        None => code_point(letter).chars().collect(),
    };
    text.chars().flat_map(spelled).filter_map(|it| Some((it, FACE.glyph_index(it)?)))
}

fn in_ems(length: impl Into<f32>) -> f32 {
    length.into() / f32::from(FACE.units_per_em())
}

fn advance(glyph: GlyphId) -> f32 {
    in_ems(FACE.glyph_hor_advance(glyph).unwrap_or(0))
}

pub fn width_in_ems(text: &str) -> f64 {
    glyphs(text).map(|(_, glyph)| f64::from(advance(glyph))).sum()
}

impl Subset {
    /// Two bytes for each glyph.
    pub fn encode(&mut self, text: &str) -> Vec<u8> {
        let numbered = glyphs(text).flat_map(|(letter, glyph)| {
            let number = self.numbers.remap(glyph.0);
            self.letters.insert(number, letter);
            number.to_be_bytes()
        });
        numbered.collect()
    }

    /// The first of `ids` is that of the font itself.
    pub fn embed(&self, pdf: &mut Pdf, ids: [Ref; 5]) -> Result<()> {
        let [font, glyph_font, descriptor, file, to_unicode] = ids;
        let outlines = subsetter::subset(dejavu::sans::regular(), 0, &self.numbers)?;
        // Different subsets need different names, since a paper holds many.
        let digest = Sha256::digest(&outlines);
        let tag: String = digest[..6].iter().map(|byte| char::from(b'A' + byte % 26)).collect();
        let name = format!("{tag}+DejaVuSans");
        let name = Name(name.as_bytes());

        pdf.type0_font(font)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyph_font)
            .to_unicode(to_unicode);
        let widths = self.numbers.remapped_gids().map(|it| advance(GlyphId(it)) * GLYPH_UNITS);
        pdf.cid_font(glyph_font)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(ORDERING)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, widths);
        let (bounds, scaled) = (FACE.global_bounding_box(), |it: i16| in_ems(it) * GLYPH_UNITS);
        let [left, bottom, right, top] =
            [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(scaled);
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(scaled(FACE.ascender()))
            .descent(scaled(FACE.descender()))
            .cap_height(scaled(FACE.capital_height().unwrap_or(FACE.ascender())))
            .stem_v(80.0)
            .font_file2(file);
        pdf.stream(file, &deflated(&outlines))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), i32::try_from(outlines.len())?);
        let mut letters = UnicodeCmap::new(Name(b"Custom"), ORDERING);
        self.letters.iter().for_each(|(&number, &letter)| letters.pair(number, letter));
        pdf.cmap(to_unicode, &letters.finish());
        Ok(())
    }
}
