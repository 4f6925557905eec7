//! JSON values that are kept as text, since a large function's tables hold millions of numbers.

use std::borrow::Cow;

use hoist_middle::analysis::BitSet;

/// A value, already written.
#[derive(Clone)]
pub(crate) struct Json(pub String);

/// `object! { "key": value, ... }`, where each value converts to [`Json`].
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::json::Json::object([$(($key, $crate::json::Json::from($value))),*])
    };
}
pub(crate) use object;

impl Json {
    pub(crate) fn object<'a>(members: impl IntoIterator<Item = (&'a str, Json)>) -> Json {
        Json::members(members, ["{", ", ", "}"])
    }

    /// An object with each member on a line of its own.
    pub(crate) fn record<'a>(members: impl IntoIterator<Item = (&'a str, Json)>) -> Json {
        Json::members(members, ["{\n  ", ",\n  ", "\n}"])
    }

    pub(crate) fn array<T: Into<Json>>(items: impl IntoIterator<Item = T>) -> Json {
        Json::items(items, ["[", ", ", "]"])
    }

    /// An array in a [`record`](Json::record), with each item on a line of its own.
    pub(crate) fn lines(items: impl IntoIterator<Item = Json>) -> Json {
        Json::items(items, ["[\n    ", ",\n    ", "\n  ]"])
    }

    /// The array of the `facts` that are in a set.
    pub(crate) fn subset(facts: &[Json], set: &BitSet) -> Json {
        let mut text = String::from('[');
        for bit in set.ones() {
            text += if text.len() == 1 { "" } else { ", " };
            text += &facts[bit].0;
        }
        Json(text + "]")
    }

    fn members<'a>(
        members: impl IntoIterator<Item = (&'a str, Json)>,
        [open, between, close]: [&str; 3],
    ) -> Json {
        let mut text = String::new();
        for (key, value) in members {
            text.extend([if text.is_empty() { open } else { between }, "\"", key, "\": ", &value.0]);
        }
        Json(if text.is_empty() { "{}".to_owned() } else { text + close })
    }

    fn items<T: Into<Json>>(items: impl IntoIterator<Item = T>, [open, between, close]: [&str; 3]) -> Json {
        let mut text = String::new();
        for item in items {
            text.extend([if text.is_empty() { open } else { between }, &item.into().0]);
        }
        Json(if text.is_empty() { "[]".to_owned() } else { text + close })
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Json {
        Json(serde_json::to_string(text).expect("any string has a JSON form"))
    }
}

impl From<&String> for Json {
    fn from(text: &String) -> Json {
        text.as_str().into()
    }
}

impl From<Cow<'_, str>> for Json {
    fn from(text: Cow<'_, str>) -> Json {
        text.as_ref().into()
    }
}

impl From<String> for Json {
    fn from(text: String) -> Json {
        text.as_str().into()
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Json {
        value.map_or(Json("null".to_owned()), Into::into)
    }
}

impl<T: Into<Json>> From<Vec<T>> for Json {
    fn from(items: Vec<T>) -> Json {
        Json::array(items)
    }
}

macro_rules! from_display {
    ($($ty:ty),*) => {$(
        impl From<$ty> for Json {
            fn from(value: $ty) -> Json {
                Json(value.to_string())
            }
        }
    )*};
}

from_display!(bool, u32, usize, i64);
