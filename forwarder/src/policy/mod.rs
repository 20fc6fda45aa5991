//! What the three kinds of policy have in common: how they are named, set up and informed.

mod registry;
mod view;

pub use registry::{
    Domain, Parameter, PolicyInfo, PolicyKind, PolicySpec, Registration, Value, build,
};
pub use view::NodeView;
