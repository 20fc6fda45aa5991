//! The `emu` binary, tested as users run it.

mod bad_labs;
mod caching;
mod clean_ends;
mod harness;
mod labs;
mod links;
mod map_files;
mod policies;
mod prerequisites;
mod privilege;
mod public_maps;
mod results;
mod routes;
mod stored;
mod workload;
