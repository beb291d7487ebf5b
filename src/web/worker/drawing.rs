//! The playground's pictures: which views each item has, and drawing one of them.

use serde::Deserialize;

use super::compiling::{compile_source, select};
use crate::backend::picture::Marks;
use crate::base::Error;
use crate::base::text::listed_names;
use crate::driver::pictures::View;
use crate::semantics::model::{Form, Item, Model};
use crate::web::answer::{self, Answer};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Drawing {
    source: String,
    item: String,
    /// The name of one of the item's views. Without it, the first is drawn.
    view: Option<String>,
}

/// The views of an item, each with the name that the page shows. The usual one is first.
fn views(form: &Form) -> &'static [(&'static str, View)] {
    match form {
        Form::Model(Model::Machine(_)) => &[
            ("states", View::Usual),
            ("transition tree", View::Tree),
            ("rule dependencies", View::Rules),
        ],
        Form::Flow(_) => &[("circulation", View::Usual), ("rule dependencies", View::Rules)],
        Form::Process(_) => &[("blocks", View::Usual), ("event graph", View::Events)],
        _ => &[("usual", View::Usual)],
    }
}

fn view_names(form: &Form) -> Vec<&'static str> {
    views(form).iter().map(|&(name, _)| name).collect()
}

/// An item's entry in the page's list. A model that still needs arguments has none, since nothing
/// can be done with it.
pub(super) fn listed_item(item: &Item) -> Option<answer::Item> {
    if matches!(item.form, Form::Template(_)) {
        return None;
    }

    let (_article, kind) = item.form.noun().split_once(' ')?;
    Some(answer::Item { name: item.name.to_string(), kind, views: view_names(&item.form) })
}

pub(super) fn draw(request: &Drawing) -> Result<Answer, Error> {
    let compilation = compile_source(&request.source)?;
    let mut forms =
        select(&request.item).all(&compilation, "an item", |form| Some(form.clone()))?;
    let form = forms.remove(0);

    let wanted = request.view.as_deref();
    let found = views(&form).iter().find(|&&(name, _)| wanted.is_none_or(|wanted| wanted == name));
    let Some(&(_, view)) = found else {
        let help = format!("it has {}", listed_names(view_names(&form), "and"));
        return Err(Error::new(format!("{} has no such view", form.noun())).help(help));
    };

    let picture = compilation.picture(&form, view, &Marks::default())?;
    Ok(Answer::Picture { svg: picture.svg()? })
}
