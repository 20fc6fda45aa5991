//! NFD's management protocol: commands, their responses, and status datasets.

pub mod datasets;
pub mod parameters;

use emu_core::wire::tlv::{self, Element, Reader};
use emu_core::wire::{self, NAME};
use emu_core::{Data, Name};

use parameters::{CONTROL_PARAMETERS, Parameters};

const ROOT: &[u8] = b"\x08\x09localhost\x08\x03nfd";
pub const GENERIC: u64 = 8;
pub const SEGMENT: u64 = 50;
pub const VERSION: u64 = 54;
const CONTROL_RESPONSE: u64 = 101;
const STATUS_CODE: u64 = 102;
const STATUS_TEXT: u64 = 103;

/// A run of elements, in which each is looked up by its type.
#[derive(Clone, Copy)]
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    fn elements(self, kind: u64) -> impl Iterator<Item = Element<'a>> {
        Reader::new(self.0).flatten().filter(move |it| it.kind == kind)
    }

    pub fn all(self, kind: u64) -> impl Iterator<Item = Self> {
        self.elements(kind).map(|it| Self(it.value))
    }

    pub fn first(self, kind: u64) -> Option<Self> {
        self.all(kind).next()
    }

    pub fn integer(self, kind: u64) -> Option<u64> {
        self.elements(kind).next()?.integer().ok()
    }

    pub fn text(self, kind: u64) -> Option<String> {
        Some(String::from_utf8_lossy(self.first(kind)?.0).into_owned())
    }

    pub fn name(self) -> Option<Name> {
        Name::decode(self.first(NAME)?.0).ok()
    }
}

/// What an Interest under `/localhost/nfd` asks for.
pub struct Call {
    /// Such as `rib/register`.
    pub verb: String,
    /// The next component: a command's parameters, or a query's filter.
    pub argument: Vec<u8>,
}

impl Call {
    pub fn in_name(name: &Name) -> Option<Self> {
        let encoded = name.encoded();
        let mut words = Reader::new(encoded.strip_prefix(ROOT)?).flatten().map(|it| it.value);
        let verb: Vec<_> = words.by_ref().take(2).map(String::from_utf8_lossy).collect();
        Some(Self { verb: verb.join("/"), argument: words.next().unwrap_or_default().into() })
    }

    /// Its name, encoded.
    pub fn encode(&self) -> Vec<u8> {
        let mut name = ROOT.to_vec();
        self.verb.split('/').for_each(|word| tlv::put(&mut name, GENERIC, word.as_bytes()));
        tlv::put(&mut name, GENERIC, &self.argument);
        name
    }

    pub fn parameters(&self) -> Option<Parameters> {
        Fields(&self.argument).first(CONTROL_PARAMETERS).map(Parameters::decode)
    }
}

pub struct Response {
    /// As in HTTP.
    pub code: u64,
    pub text: String,
    pub parameters: Parameters,
}

impl Response {
    pub const OK: u64 = 200;
    pub const FACE_EXISTS: u64 = 409;

    pub fn ok(parameters: Parameters) -> Self {
        Self { code: Self::OK, text: "OK".into(), parameters }
    }

    pub fn refusal(code: u64, text: &str) -> Self {
        Self { code, text: text.into(), parameters: Parameters::default() }
    }

    pub fn in_data(data: &Data) -> Option<Self> {
        let fields = Fields(wire::content(data)).first(CONTROL_RESPONSE)?;
        Some(Self {
            code: fields.integer(STATUS_CODE)?,
            text: fields.text(STATUS_TEXT)?,
            parameters: Parameters::decode(fields.first(CONTROL_PARAMETERS).unwrap_or(Fields(&[]))),
        })
    }

    pub fn to_data(&self, command: &Name) -> Data {
        let mut content = Vec::new();
        tlv::put_nested(&mut content, CONTROL_RESPONSE, |out| {
            tlv::put_integer(out, STATUS_CODE, self.code);
            tlv::put(out, STATUS_TEXT, self.text.as_bytes());
            // python-ndn reads the parameters of a refusal too.
            out.extend(self.parameters.encode());
        });
        wire::sign_with_digest(command.clone(), &content, None)
    }
}
