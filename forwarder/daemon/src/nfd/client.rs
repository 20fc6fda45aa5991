//! Sends commands to an NFD, and reads its datasets.

use std::io::{Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, bail, ensure};
use emu_core::wire::{self, stream, tlv};
use emu_core::{Body, Data, Interest, InterestExtras, Name, Packet};
use sha2::{Digest, Sha256};

use crate::management::parameters::Parameters;
use crate::management::{Call, Fields, Response, SEGMENT};
use crate::programs::connection::encoded;

/// With every NFD of a large map at work on few cores.
const PATIENCE: Duration = Duration::from_secs(30);
const PARAMETERS_DIGEST: u64 = 2;
const SIGNATURE_TYPE: u64 = 27;
const APPLICATION_PARAMETERS: u64 = 36;
const SIGNATURE_NONCE: u64 = 38;
const SIGNATURE_TIME: u64 = 40;
const SIGNATURE_INFO: u64 = 44;
const SIGNATURE_VALUE: u64 = 46;
const KEY_LOCATOR: u64 = 28;
const KEYED_HASH: u64 = 4;
/// The lab's NFD verifies no signature, but wants the times of each key's commands to rise. With a
/// plain digest, this client would share its key with programs.
const KEY: &[u8] = b"\x08\x03emu";

pub struct Client {
    socket: UnixStream,
    unread: Vec<u8>,
    sent: u32,
    last_signed_ms: u64,
}

impl Client {
    pub fn new(socket: UnixStream) -> Result<Self> {
        socket.set_read_timeout(Some(PATIENCE))?;
        Ok(Self { socket, unread: Vec::new(), sent: 0, last_signed_ms: 0 })
    }

    /// Returns the parameters of the response. To make a face that exists is no failure.
    pub fn command(&mut self, verb: &str, parameters: &Parameters) -> Result<Parameters> {
        let name = Call { verb: verb.into(), argument: parameters.encode() }.encode();
        let interest = self.signed(name)?;
        let answer = self.express(interest).with_context(|| format!("{verb} failed"))?;
        let Response { code, text, parameters } =
            Response::in_data(&answer).context("NFD's response is malformed")?;
        let is_done =
            code == Response::OK || (verb, code) == ("faces/create", Response::FACE_EXISTS);
        ensure!(is_done, "NFD refuses {verb}: {code} {text}");
        Ok(parameters)
    }

    pub fn dataset(&mut self, verb: &str) -> Result<Vec<u8>> {
        // NFD answers a name that it has met within a second with the same figures.
        let unique = Call { verb: verb.into(), argument: self.sent.to_be_bytes().into() };
        let first = Interest::new(Name::decode(&unique.encode())?);
        let (mut interest, mut content) = (Interest { can_be_prefix: true, ..first }, Vec::new());
        loop {
            let segment = self.express(interest).with_context(|| format!("{verb} failed"))?;
            content.extend(wire::content(&segment));
            let last = wire::final_block_id(&segment).and_then(|it| Fields(it).integer(SEGMENT));
            if last == Some(segment.name.chunk()) {
                return Ok(content);
            }
            let versioned = segment.name.prefixes().into_iter().nth_back(1);
            let mut next = versioned.context("NFD's dataset has no name")?.encoded().to_vec();
            tlv::put_integer(&mut next, SEGMENT, segment.name.chunk() + 1);
            interest = Interest::new(Name::decode(&next)?);
        }
    }

    fn signed(&mut self, mut name: Vec<u8>) -> Result<Interest> {
        let (mut parameters, now) = (Vec::new(), SystemTime::UNIX_EPOCH.elapsed()?);
        self.last_signed_ms = (now.as_millis() as u64).max(self.last_signed_ms + 1);
        tlv::put(&mut parameters, APPLICATION_PARAMETERS, &[]);
        tlv::put_nested(&mut parameters, SIGNATURE_INFO, |out| {
            tlv::put_integer(out, SIGNATURE_TYPE, KEYED_HASH);
            tlv::put_nested(out, KEY_LOCATOR, |out| tlv::put(out, wire::NAME, KEY));
            tlv::put(out, SIGNATURE_NONCE, &self.sent.to_be_bytes());
            tlv::put_integer(out, SIGNATURE_TIME, self.last_signed_ms);
        });
        let signature = Sha256::digest([&name[..], &parameters].concat());
        tlv::put(&mut parameters, SIGNATURE_VALUE, &signature);
        tlv::put(&mut name, PARAMETERS_DIGEST, &Sha256::digest(&parameters));
        let extras = Some(Arc::new(InterestExtras { parameters, ..InterestExtras::default() }));
        Ok(Interest { extras, ..Interest::new(Name::decode(&name)?) })
    }

    fn express(&mut self, interest: Interest) -> Result<Data> {
        self.sent = self.sent.wrapping_add(1);
        let interest = Interest { nonce: Some(self.sent), lifetime: Some(PATIENCE), ..interest };
        self.socket.write_all(&encoded(Packet::bare(Body::Interest(interest))))?;
        loop {
            if let Some(element) = stream::next_element(&self.unread)? {
                let (packet, length) = (stream::decode(&element)?, element.whole.len());
                self.unread.drain(..length);
                let Body::Data(data) = packet.body else { bail!("NFD gave no Data") };
                return Ok(data);
            }
            let mut part = [0; 4096];
            let count = self.socket.read(&mut part).context("NFD does not answer")?;
            ensure!(count > 0, "NFD has hung up");
            self.unread.extend(&part[..count]);
        }
    }
}

impl AsFd for Client {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
