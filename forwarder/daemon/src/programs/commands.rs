//! The management commands that this forwarder obeys. No signature is checked: a lab has one owner.

use std::io;

use emu_core::{FaceId, Name};

use super::datasets::faces_of;
use super::lobby::Lobby;
use super::rib::{Held, LocalRoute};
use super::{Host, face_id};
use crate::management::datasets::{strategy_name, strategy_named};
use crate::management::parameters::{FROM_APP, PERMANENT, Parameters, route_flags};
use crate::management::{Call, Response};

/// Of routes, and of strategy choices.
const MOST_PREFIXES: usize = 1000;

type Outcome<T> = Result<T, Box<Response>>;

enum Effect {
    None,
    Add(LocalRoute),
    Remove(Name, FaceId, u64),
}

fn refuse<T>(code: u64, text: &str) -> Outcome<T> {
    Err(Response::refusal(code, text).into())
}

/// `respond` makes the packet that carries a response.
pub fn obey(
    call: &Call,
    caller: FaceId,
    respond: impl Fn(&Response) -> Vec<u8>,
    lobby: &mut Lobby,
    host: &mut Host,
) -> io::Result<()> {
    let given = call.parameters().unwrap_or_default();
    let outcome = match call.verb.as_str() {
        "rib/register" => register(given, caller, lobby, host),
        "rib/unregister" => unregister(given, caller, lobby, host),
        "strategy-choice/set" => set_strategy(given, host),
        "strategy-choice/unset" => unset_strategy(given, host),
        "faces/create" => create_face(&given, lobby, host),
        _ => refuse(501, "emu's forwarder has no such command; use forwarder: nfd"),
    };
    let (response, effect) =
        outcome.map_or_else(|it| (*it, Effect::None), |(it, effect)| (Response::ok(it), effect));
    let held = Held { face: caller, response: respond(&response), prefix: None };
    match effect {
        Effect::None => lobby.release(held),
        Effect::Add(route) => {
            let prefix = Some(route.prefix.clone());
            lobby.rib.add(route, Held { prefix, ..held })?;
        }
        Effect::Remove(prefix, face, origin) => lobby.rib.remove((&prefix, face, origin), held)?,
    }
    Ok(())
}

fn prefix_in(given: &Parameters) -> Outcome<Name> {
    match &given.name {
        None => refuse(400, "the parameters hold no name"),
        Some(name) if name.is_lab_content() || name.is_localhost() => {
            refuse(403, "/emu and /localhost are the lab's own")
        }
        Some(name) => Ok(name.clone()),
    }
}

fn face_in(given: &Parameters, caller: FaceId, lobby: &Lobby, host: &Host) -> Outcome<FaceId> {
    let Some(wanted) = given.face_id.filter(|&it| it != 0) else {
        return Ok(caller);
    };
    let found = faces_of(lobby, host).into_iter().find(|it| face_id(it.face) == wanted);
    found.map_or_else(|| refuse(410, "no face has that number"), |it| Ok(it.face))
}

fn register(
    given: Parameters,
    caller: FaceId,
    lobby: &Lobby,
    host: &Host,
) -> Outcome<(Parameters, Effect)> {
    let (prefix, face) = (prefix_in(&given)?, face_in(&given, caller, lobby, host)?);
    if face.index() < host.faces.counters.len() && host.node.is_local(face) {
        return refuse(403, "that face leads to the lab's consumers, which serve nothing");
    }
    let others = lobby.rib.local.iter().filter(|it| (&it.prefix, it.face) != (&prefix, face));
    if others.count() >= MOST_PREFIXES {
        return refuse(503, "a node takes 1,000 prefixes");
    }
    let route = LocalRoute {
        prefix,
        face,
        origin: given.origin.unwrap_or(FROM_APP),
        cost: given.cost.unwrap_or(0),
        inheritance: given.inheritance(),
        expiry: given.expiry(),
    };
    let granted = Parameters {
        name: given.name,
        face_id: Some(face_id(face)),
        origin: Some(route.origin),
        cost: Some(route.cost),
        flags: Some(route_flags(route.inheritance)),
        expiration_ms: given.expiration_ms,
        ..Parameters::default()
    };
    Ok((granted, Effect::Add(route)))
}

fn unregister(
    given: Parameters,
    caller: FaceId,
    lobby: &Lobby,
    host: &Host,
) -> Outcome<(Parameters, Effect)> {
    let (prefix, face) = (prefix_in(&given)?, face_in(&given, caller, lobby, host)?);
    let mut ways = lobby.rib.remote.get(&prefix).into_iter().flat_map(|it| &it.next_hops);
    let is_added = lobby.rib.local.iter().any(|it| (&it.prefix, it.face) == (&prefix, face));
    if !is_added && ways.any(|(it, _)| it.face == face) {
        return refuse(403, "that route is the lab's, and lasts as long as its producer");
    }
    let origin = given.origin.unwrap_or(FROM_APP);
    // ndn-cxx rejects a response with any other field.
    let (name, face_id) = (given.name, Some(face_id(face)));
    let done = Parameters { name, face_id, origin: Some(origin), ..Parameters::default() };
    Ok((done, Effect::Remove(prefix, face, origin)))
}

fn set_strategy(given: Parameters, host: &mut Host) -> Outcome<(Parameters, Effect)> {
    let prefix = prefix_in(&given)?;
    let Some(strategy) = given.strategy.as_ref().and_then(strategy_named) else {
        return refuse(404, "emu's forwarder has best-route and multicast, with no parameters");
    };
    if host.node.strategies().iter().filter(|it| it.0 != prefix).count() >= MOST_PREFIXES {
        return refuse(503, "a node takes 1,000 prefixes");
    }
    host.node.choose_strategy(&prefix, Some(strategy));
    let strategy = Some(strategy_name(strategy, ""));
    Ok((Parameters { name: given.name, strategy, ..Parameters::default() }, Effect::None))
}

fn unset_strategy(given: Parameters, host: &mut Host) -> Outcome<(Parameters, Effect)> {
    host.node.choose_strategy(&prefix_in(&given)?, None);
    Ok((Parameters { name: given.name, ..Parameters::default() }, Effect::None))
}

/// Scripts for NFD make a face for each link. Here those exist already.
fn create_face(given: &Parameters, lobby: &Lobby, host: &Host) -> Outcome<(Parameters, Effect)> {
    let Some(known) =
        faces_of(lobby, host).into_iter().find(|it| Some(&it.uri) == given.uri.as_ref())
    else {
        return refuse(406, "a node's faces are its links, which `nfdc face list` shows");
    };
    let parameters = Parameters {
        face_id: Some(face_id(known.face)),
        uri: Some(known.uri),
        local_uri: Some(known.local_uri.into()),
        flags: Some(0),
        persistency: Some(PERMANENT),
        ..Parameters::default()
    };
    Err(Response { parameters, ..Response::refusal(Response::FACE_EXISTS, "the face exists") }
        .into())
}
