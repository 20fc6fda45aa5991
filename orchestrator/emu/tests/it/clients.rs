//! Real NDN programs, put within reach of a sandbox.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::harness::Sandbox;
use crate::prerequisites::{installed, nfd_tool, python_tool, tool};

const NFD_TOOLS: [&str; 8] = [
    "nfd",
    "nfdc",
    "ndnpeek",
    "ndnpoke",
    "ndnping",
    "ndnpingserver",
    "ndnputchunks",
    "ndncatchunks",
];

impl Sandbox {
    /// `python` is then on its PATH with python-ndn, and the tests' scripts are in its folder.
    pub fn add_python_ndn(&self) -> Option<()> {
        // A link would lead out of the virtual environment.
        let start = format!("#!/bin/sh\nexec '{}' \"$@\"\n", python_tool("python")?.display());
        self.write("start", start);
        fs::set_permissions(self.path("start"), fs::Permissions::from_mode(0o755)).unwrap();
        fs::create_dir_all(self.path("bin")).unwrap();
        // By another process: a file open for writing here could leak into a fork, and be busy.
        assert!(self.command("cp").args(["start", "bin/python"]).status().unwrap().success());
        for name in ["consumer", "producer", "sync", "neighbour", "marked"] {
            self.write(&format!("{name}.py"), fs::read(crate::detached::script(name)).unwrap());
        }
        Some(())
    }

    /// `node client.mjs STEPS` then works in its folder.
    pub fn add_ndnts(&self) -> Option<()> {
        self.write("client.mjs", include_str!("../node/client.mjs"));
        fs::create_dir_all(self.path("bin")).unwrap();
        symlink(installed("test-node/node_modules")?, self.path("node_modules")).unwrap();
        symlink(tool("node")?, self.path("bin/node")).ok()
    }

    pub fn add_nfd(&self) -> Option<()> {
        fs::create_dir_all(self.path("bin")).unwrap();
        NFD_TOOLS.iter().try_for_each(|it| symlink(nfd_tool(it)?, self.path("bin").join(it)).ok())
    }
}
