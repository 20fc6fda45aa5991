//! The control socket of a detached lab. Each connection makes one request.

use std::fs::File;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixListener;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use anyhow::{Context, Result};
use emu_daemon::Control;
use emu_model::lab::LinkChange;
use serde::{Deserialize, Serialize};

use super::{Activity, Description};
use crate::guests::LabFolder;
use crate::network::Network;

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Answered with a `Description`.
    Describe,
    /// Answered with the descriptors of the user, process and network namespaces of this host.
    Enter(usize),
    /// This and the next are answered with an `Answer`.
    Link(LinkChange),
    /// If it is accepted, an `Order` and the descriptor of its folder follow, and the run goes as any.
    Run,
}

pub type Answer = Result<(), Refusal>;

#[derive(Serialize, Deserialize)]
pub enum Refusal {
    BadInput(String),
    Failed(String),
}

/// What only the keeper can do.
pub enum Job {
    Link(LinkChange),
    Run,
}

#[derive(Clone)]
pub struct Noticeboard(Arc<Mutex<Description>>);

impl Noticeboard {
    pub fn new(description: Description) -> Self {
        Self(Arc::new(Mutex::new(description)))
    }

    pub fn open(&self) -> MutexGuard<'_, Description> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Reception {
    board: Noticeboard,
    jobs: Sender<(Job, Control)>,
    common_namespaces: [File; 2],
    networks: Vec<OwnedFd>,
}

pub fn open(
    folder: &LabFolder,
    network: &Network,
    board: Noticeboard,
    jobs: Sender<(Job, Control)>,
) -> Result<()> {
    let listener = UnixListener::bind(folder.control_socket())?;
    let networks = network.hosts.iter().map(|it| it.namespace.as_fd().try_clone_to_owned());
    let reception = Arc::new(Reception {
        board,
        jobs,
        common_namespaces: [File::open("/proc/self/ns/user")?, File::open("/proc/self/ns/pid")?],
        networks: networks.collect::<Result<_, _>>()?,
    });
    thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            let reception = reception.clone();
            let _ = thread::Builder::new().spawn(move || reception.attend(Control::new(socket)));
        }
    });
    Ok(())
}

impl Reception {
    fn attend(&self, mut channel: Control) -> Result<()> {
        match channel.receive()?.context("no request")? {
            Request::Describe => {
                let description = self.board.open().clone();
                Ok(channel.send(&description)?)
            }
            Request::Enter(host) => {
                self.common_namespaces.iter().try_for_each(|it| channel.send_descriptor(it))?;
                Ok(channel.send_descriptor(self.networks.get(host).context("no such host")?)?)
            }
            Request::Link(change) => self.pass_on(Job::Link(change), channel),
            Request::Run => self.pass_on(Job::Run, channel),
        }
    }

    fn pass_on(&self, job: Job, channel: Control) -> Result<()> {
        let mut description = self.board.open();
        let refusal = match (&description.activity, &job) {
            (Activity::Broken(cause), _) => format!("{cause}; remove the lab with `emu down`"),
            (Activity::Running, Job::Run) => "its workload is running already".into(),
            (Activity::Running, Job::Link(_)) => "its workload is running, and the results would \
                not show this change; wait, or give `emu run` an event"
                .into(),
            (Activity::Idle, _) => {
                if let Job::Run = job {
                    description.activity = Activity::Running;
                }
                return self.jobs.send((job, channel)).ok().context("the keeper has gone");
            }
        };
        Ok(channel.send(&Answer::Err(Refusal::Failed(refusal)))?)
    }
}
