//! What routers tell each other besides Interests and Data.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Name;

/// It crosses one link, as a Data packet named `/localhop/emu/<topic>`.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub name: Name,
    pub content: Arc<[u8]>,
}

impl Message {
    /// `topic` is by convention the policy's name. `content` must fit in a chunk's 60 KB.
    pub fn new(topic: &str, content: &impl Serialize) -> Self {
        let content = postcard::to_allocvec(content).expect("a message has a known length");
        Self { name: Name::of_topic(topic), content: content.into() }
    }

    /// `None` if it is on another topic, or damaged.
    pub fn read<T: DeserializeOwned>(&self, topic: &str) -> Option<T> {
        let is_on_topic = self.name.topic() == Some(topic.as_bytes());
        is_on_topic.then(|| postcard::from_bytes(&self.content).ok())?
    }
}
