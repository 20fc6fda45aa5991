//! `emu.Node`, which stands for the node of whichever hook is running.

use std::time::Duration;

use emu_core::{Context, FaceId, Message, NodeId, Time};
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::data::Data;
use crate::frame;
use crate::interpreter::routers;
use crate::name::Name;

/// Of every message that a policy in Python sends.
pub const TOPIC: &str = "python";

#[pyclass(frozen, module = "emu")]
pub struct Node;

#[pyclass(frozen, get_all, module = "emu")]
pub struct NextHop {
    face: u32,
    hops: u32,
    round_trip: f64,
}

#[pyclass(frozen, get_all, module = "emu")]
pub struct Centrality {
    betweenness: f64,
    closeness: Option<f64>,
    degree: usize,
    eccentricity: u32,
    graph: Option<f64>,
    stress: f64,
}

pub fn seconds(time: Time) -> f64 {
    time.0 as f64 / 1e9
}

pub fn span(seconds: f64) -> PyResult<Duration> {
    Duration::try_from_secs_f64(seconds).map_err(|_| {
        PyValueError::new_err(format!("{seconds} is no time; give seconds, from 0 up"))
    })
}

pub fn face_of(face: &Bound<PyAny>) -> PyResult<FaceId> {
    let no_number = |_| PyTypeError::new_err(format!("{face:?} is no face; give a face's number"));
    let face = FaceId(face.extract().map_err(no_number)?);
    match read(|node| node.has_face(face))? {
        true => Ok(face),
        false => Err(PyValueError::new_err(format!("this node has no face {}", face.0))),
    }
}

fn read<T>(look: impl FnOnce(&Context) -> T) -> PyResult<T> {
    frame::current(|frame| look(frame.node))
}

fn foresee(look: fn(&Context) -> Option<u32>) -> PyResult<Option<u32>> {
    let known = read(|node| node.knows_future().then(|| look(node)))?;
    known.ok_or_else(|| not_asked_for("the future", "future"))
}

fn not_asked_for(fact: &str, need: &str) -> PyErr {
    PyRuntimeError::new_err(format!("to read {fact}, give the class needs = {{\"{need}\"}}"))
}

impl From<emu_core::NextHop> for NextHop {
    fn from(emu_core::NextHop { face, hops, round_trip }: emu_core::NextHop) -> Self {
        Self { face: face.0, hops, round_trip: round_trip.as_secs_f64() }
    }
}

#[pymethods]
impl NextHop {
    fn __repr__(&self) -> String {
        let Self { face, hops, round_trip } = self;
        format!("NextHop(face={face}, hops={hops}, round_trip={round_trip})")
    }
}

#[pymethods]
impl Node {
    #[getter]
    fn name(&self) -> PyResult<String> {
        read(|node| node.name().to_owned())
    }

    #[getter]
    fn id(&self) -> PyResult<u32> {
        read(|node| node.id.0)
    }

    #[getter]
    fn now(&self) -> PyResult<f64> {
        read(|node| seconds(node.now))
    }

    #[getter]
    fn in_face(&self) -> PyResult<Option<u32>> {
        frame::current(|frame| frame.in_face.map(|it| it.0))
    }

    #[getter]
    fn data(&self, py: Python) -> PyResult<Option<Data>> {
        let (serial, name) = frame::current(|frame| {
            (frame.serial, frame.subject.borrow().delivery().map(|it| it.name.clone()))
        })?;
        name.map(|name| Data::new(py, serial, &name)).transpose()
    }

    #[getter]
    fn capacity(&self) -> PyResult<usize> {
        read(Context::capacity)
    }

    #[getter]
    fn space(&self) -> PyResult<u64> {
        read(Context::space)
    }

    #[getter]
    fn used_space(&self) -> PyResult<u64> {
        read(Context::used_space)
    }

    fn size_of(&self, name: &Name) -> PyResult<Option<u64>> {
        read(|node| node.slot_of(&name.0).map(|slot| node.size_in(slot)))
    }

    #[getter]
    fn request_number(&self) -> PyResult<Option<u32>> {
        foresee(Context::request_number)
    }

    #[getter]
    fn next_request(&self) -> PyResult<Option<u32>> {
        foresee(Context::next_request)
    }

    #[getter]
    fn has_room(&self) -> PyResult<bool> {
        read(Context::has_room)
    }

    fn holds(&self, name: &Name) -> PyResult<bool> {
        read(|node| node.holds(&name.0))
    }

    fn stored_names<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, Name>>> {
        read(|node| node.stored_names().map(|name| Name::of(py, name)).collect())?
    }

    #[getter]
    fn neighbours(&self) -> PyResult<Vec<u32>> {
        read(|node| node.neighbours().map(|face| face.0).collect())
    }

    #[getter]
    fn is_edge(&self) -> PyResult<bool> {
        read(Context::is_edge)
    }

    #[getter]
    fn degree(&self) -> PyResult<usize> {
        read(Context::degree)
    }

    #[getter]
    fn centrality(&self) -> PyResult<Centrality> {
        let known = read(|node| node.facts().has_centralities.then(|| *node.centrality()))?;
        let emu_core::Centrality { bc, cc, dc, ec, gc, sc } =
            known.ok_or_else(|| not_asked_for("centrality", "centralities"))?;
        Ok(Centrality {
            betweenness: bc,
            closeness: cc,
            degree: dc,
            eccentricity: ec,
            graph: gc,
            stress: sc,
        })
    }

    fn is_local(&self, face: &Bound<PyAny>) -> PyResult<bool> {
        face_of(face).and_then(|face| read(|node| node.is_local(face)))
    }

    fn is_up(&self, face: &Bound<PyAny>) -> PyResult<bool> {
        face_of(face).and_then(|face| read(|node| node.is_up(face)))
    }

    fn link_round_trip(&self, face: &Bound<PyAny>) -> PyResult<f64> {
        face_of(face).and_then(|face| read(|node| node.link_round_trip(face).as_secs_f64()))
    }

    fn incoming_rate(&self, face: &Bound<PyAny>) -> PyResult<Option<u64>> {
        face_of(face).and_then(|face| read(|node| node.incoming_rate(face)))
    }

    fn route(&self, name: &Name) -> PyResult<Option<NextHop>> {
        read(|node| node.route(&name.0).map(NextHop::from))
    }

    fn next_hops(&self, name: &Name) -> PyResult<Vec<NextHop>> {
        read(|node| node.next_hops(&name.0).iter().copied().map(NextHop::from).collect())
    }

    fn next_hop_to(&self, router: u32) -> PyResult<Option<NextHop>> {
        if read(|node| node.facts().next_hops_to_routers.is_empty())? {
            return Err(not_asked_for("next_hop_to", "router_routes"));
        }
        read(|node| node.next_hop_to(NodeId(router)).map(NextHop::from))
    }

    /// Of 32 bits, which every generator of NumPy takes.
    #[getter]
    fn seed(&self) -> PyResult<u64> {
        frame::current(|frame| frame.node.own_draw().about(frame.kind.name()).bits() >> 32)
    }

    #[pyo3(signature = (purpose = None))]
    fn random(&self, purpose: Option<&str>) -> PyResult<f64> {
        frame::current(|frame| frame.draw(purpose).unit())
    }

    fn schedule_tick(&self, time: Option<f64>) -> PyResult<()> {
        let time = time.map(span).transpose()?.map_or(Time::NEVER, |it| Time(0) + it);
        read(|node| node.schedule_tick(time))
    }

    fn evict(&self, name: &Name) -> PyResult<()> {
        read(|node| node.evict(&name.0))
    }

    fn send(&self, faces: &Bound<PyAny>, content: &Bound<PyAny>) -> PyResult<()> {
        let faces = match faces.try_iter() {
            Ok(several) => several.map(|face| face_of(&face?)).collect::<PyResult<_>>()?,
            Err(_) => vec![face_of(faces)?],
        };
        let encoded = routers(content.py())?.call_method1("encode_message", (content,))?;
        let message = Message::new(TOPIC, &encoded.extract::<Vec<u8>>()?);
        read(|node| node.send(faces, &message))
    }

    #[pyo3(signature = (name, amount = 1.0))]
    fn count(&self, name: &str, amount: f64) -> PyResult<()> {
        read(|node| node.count(name, amount))
    }

    fn publish(&self, name: &str, value: f64) -> PyResult<()> {
        read(|node| node.publish(name, value))
    }

    fn explain(&self, reason: &str) -> PyResult<()> {
        read(|node| node.explain(reason))
    }

    /// It holds nothing, so a policy may keep it in `self`.
    fn __reduce__(&self, py: Python) -> PyResult<(Py<PyAny>, Py<PyAny>)> {
        let nothing = pyo3::types::PyTuple::empty(py).into_any().unbind();
        Ok((py.get_type::<Self>().into_any().unbind(), nothing))
    }

    #[new]
    fn new() -> Self {
        Self
    }

    /// One object stands for every node, so it would be one key for all of them.
    fn __hash__(&self) -> PyResult<u64> {
        Err(PyTypeError::new_err("a node is no key; use node.id"))
    }

    fn __repr__(&self) -> String {
        read(|node| format!("<emu.Node {}>", node.name())).unwrap_or("<emu.Node>".into())
    }
}
