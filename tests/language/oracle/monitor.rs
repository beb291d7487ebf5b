//! Properties, as docs/properties.md describes them.

use std::collections::BTreeSet;

use super::{Environment, Message, Output, Simulator, Step, Stop};
use crate::syntax::*;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct OpenWindow {
    rule: usize,
    remaining: i64,
    /// The fields of the event that opened it, if the response has a guard to read them.
    trigger: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Monitor {
    variables: Vec<Value>,
    windows: BTreeSet<OpenWindow>,
    pub is_violated: bool,
}

fn property(spec: &Spec) -> &Property {
    spec.property.as_ref().expect("the spec has a property")
}

impl Monitor {
    pub fn new(spec: &Spec) -> Self {
        let variables = property(spec).variables.iter().map(|it| it.initial.clone()).collect();
        Self { variables, windows: BTreeSet::new(), is_violated: false }
    }

    /// The monitor after a whole run of the spec's model.
    pub fn after(spec: &Spec, steps: &[Step]) -> Result<Self, Stop> {
        let simulator = Simulator::new(spec);
        let mut monitor = Self::new(spec);
        let (mut config, opening) = simulator.start()?;
        monitor.follow(spec, &Step::Wait(0), &opening)?;

        for step in steps {
            let (next, outputs) = simulator.step(&config, step)?;
            monitor.follow(spec, step, &outputs)?;
            config = next;
        }
        Ok(monitor)
    }

    /// Follows one step of the model, with the outputs that it gave.
    pub fn follow(&mut self, spec: &Spec, step: &Step, outputs: &[Output]) -> Result<(), Stop> {
        if let Step::Send(message) = step {
            self.observe(spec, Direction::Input, message)?;
        }

        let mut now = 0;
        for Output { time, message } in outputs {
            self.pass(spec, time - now);
            self.observe(spec, Direction::Output, message)?;
            now = *time;
        }
        self.pass(spec, step.duration() - now);
        Ok(())
    }

    fn pass(&mut self, spec: &Spec, time: i64) {
        for mut window in std::mem::take(&mut self.windows) {
            window.remaining -= time;
            if window.remaining >= 0 {
                self.windows.insert(window);
            } else if matches!(property(spec).rules[window.rule], Rule::Expect { .. }) {
                self.is_violated = true;
            }
        }
    }

    fn observe(
        &mut self,
        spec: &Spec,
        direction: Direction,
        message: &Message,
    ) -> Result<(), Stop> {
        let Property { variables: declared, rules } = property(spec);
        let environment = Environment::new(&spec.enums, &message.values);
        let before = self.variables.clone();
        let fits = |pattern: &Pattern, environment: &Environment<'_>| {
            let is_the_event = pattern.direction == direction && pattern.event == message.event;
            Ok::<bool, Stop>(is_the_event && environment.holds(&pattern.guard, &before)?)
        };

        // Windows that are open hear the event first, since it is not later than itself.
        for window in std::mem::take(&mut self.windows) {
            let both = Environment { events: [&window.trigger, &message.values], ..environment };
            match &rules[window.rule] {
                Rule::Expect { response, .. } if fits(response, &both)? => continue,
                Rule::Forbid { response, .. } => self.is_violated |= fits(response, &both)?,
                Rule::Expect { .. } | Rule::Never(_) | Rule::Always(_) | Rule::On(..) => {}
            }
            self.windows.insert(window);
        }

        for (number, rule) in rules.iter().enumerate() {
            match rule {
                Rule::Never(pattern) => self.is_violated |= fits(pattern, &environment)?,
                Rule::On(pattern, body) => {
                    if fits(pattern, &environment)? {
                        let variables = &mut self.variables;
                        environment.run(body, (declared, &[]), variables, &mut Vec::new())?;
                    }
                }
                Rule::Expect { trigger, response, seconds }
                | Rule::Forbid { trigger, response, seconds } => {
                    if fits(trigger, &environment)? {
                        let kept = response.guard.as_ref().map(|_| message.values.clone());
                        self.windows.insert(OpenWindow {
                            rule: number,
                            remaining: seconds * SECOND,
                            trigger: kept.unwrap_or_default(),
                        });
                    }
                }
                Rule::Always(_) => {}
            }
        }

        for rule in rules {
            if let Rule::Always(condition) = rule {
                self.is_violated |= !environment.evaluate(condition, &self.variables)?.is_true();
            }
        }
        Ok(())
    }
}
