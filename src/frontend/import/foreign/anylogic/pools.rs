//! Resource pools as the servers of the one block that uses each.

use super::LIBRARY;
use super::java::Java;
use super::settings::Settings;
use crate::base::{IndexMap, Span};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::amount::Valued;
use crate::frontend::import::foreign::xml::Element;

/// A pool's parameters for the kinds of capacity, breaks, failures and tasks that are refused.
const OF_OTHER_MODES: &str = "type capacityBasedOnAttractors capacityOnValue capacitySchedule \
    capacityScheduleOnOff shiftGroupSchedules shiftGroupSizes shiftGroupsPlan \
    endOfShiftTaskMayPreemptOtherTasks endOfShiftTaskPreemptionPolicy endOfShiftTaskPriority \
    breaksSchedule breakTaskMayPreemptOtherTasks breakTaskPreemptionPolicy breakTaskPriority \
    breakUsageState repairTaskStart repairTime repairType repairUsageState initialTimeToFailure \
    initialTimeToMaintenance timeBetweenFailures timeBetweenMaintenances countBusyOnlyTimeToFailure \
    customTasks requestChoiceCondition maintenanceTaskMayPreemptOtherTasks maintenanceTaskPriority \
    maintenanceTaskStart maintenanceTime maintenanceType maintenanceUsageState";

/// A block's parameters that choose among alike units, move them, or settle a rivalry for them.
const OF_RIVALS: &str = "resourcePool resourceQuantity resourceSets resourceChoiceCondition \
    resourceComparison resourceRating resourceSelectionMode seizePolicy destinationType \
    destinationNode destinationAttractor destinationResource destinationX destinationY \
    destinationZ movingGoHome attachResources taskMayPreemptOtherTasks taskPreemptionPolicy \
    terminatedTaskProcessing terminatedTasksEnter suspendResumeEntities";

struct Pool {
    /// `None` if it was refused.
    units: Option<u64>,
    user: Option<String>,
    span: Span,
}

pub(super) struct Pools(IndexMap<String, Pool>);

/// Pools that are seized together, with the units of each.
type Set<'c> = IndexMap<&'c str, u64>;

impl Pools {
    pub(super) fn new(import: &mut Import<'_>, java: &Java<'_>, objects: &[&Element]) -> Self {
        let mut pools = IndexMap::default();
        for object in objects {
            let class = |part| object.text_at(&format!("ActiveObjectClass/{part}Name"));
            if (class("Package"), class("Class")) != (LIBRARY, "ResourcePool") {
                continue;
            }
            let mut settings = Settings::new(import, java, object);
            settings.choice("capacityDefinitionType", &["CAPACITY_DIRECT"]);
            let units = settings.number("capacity", 1, |amount| amount.count(1));
            for key in
                ["enableBreaks", "enableFailuresRepairs", "enableMaintenance", "enableCustomTasks"]
            {
                settings.require_off(key);
            }
            settings.require_off("customizeRequestChoice");
            settings.pass_over(OF_OTHER_MODES);

            let pool = Pool { units, user: None, span: settings.span };
            settings.finish();
            pools.insert(object.text_at("Name").to_owned(), pool);
        }
        Self(pools)
    }

    /// A block that was meant to use such a pool has no bound on its servers.
    pub(super) fn warn_of_unused(&self, import: &mut Import<'_>) {
        for (name, pool) in self.0.iter().filter(|(_, pool)| pool.user.is_none()) {
            let message = format!("the pool `{name}` is left out, since no block uses it");
            let help =
                "name it in a block's resources: a block with none serves any number at once";
            import.warn(pool.span, message, help);
        }
    }

    /// How many agents can hold a block's resources at once. With no resources, any number.
    pub(super) fn servers(&mut self, settings: &mut Settings<'_, '_>) -> Option<Option<u64>> {
        let sets = match settings.flag("seizeFromOnePool", false) {
            true => {
                let units = settings.number("resourceQuantity", 1, |amount| amount.count(1));
                let pool = settings.read("resourcePool", |_, code, _| Ok(code));
                pool.zip(units).map(|(pool, units)| {
                    Vec::from_iter(pool.map(|it| Set::from_iter([(it, units)])))
                })
            }
            false => settings
                .read("resourceSets", |_, code, _| sets(code))
                .map(Option::unwrap_or_default),
        };
        // One priority for all that use a pool decides nothing.
        settings.number("priority", 0.0, |amount| amount.constant());
        settings.require_off("customizeResourceChoice");
        if settings.flag("sendResources", false) {
            let message =
                format!("the time that resources take to move to `{}` is left out", settings.name);
            settings.import.warn(
                settings.span,
                message,
                "add it to the block's time, if it matters",
            );
        }
        settings.pass_over(OF_RIVALS);
        let (mut servers, sets) = (0u64, sets?);
        if sets.is_empty() || sets.iter().any(Set::is_empty) {
            return Some(None);
        }
        for set in sets {
            let mut most = u64::MAX;
            for (name, needed) in set {
                most = most.min(self.take(name, settings)? / needed);
            }
            servers = servers.saturating_add(most);
        }
        match servers {
            0 => settings.refuse("needs more units than its pool has", "raise the pool's capacity"),
            _ => Some(Some(servers)),
        }
    }

    fn take(&mut self, name: &str, settings: &mut Settings<'_, '_>) -> Option<u64> {
        let Some(pool) = self.0.get_mut(name.strip_prefix("this.").unwrap_or(name)) else {
            let what = format!("seizes `{name}`, which is no resource pool of the top-level agent");
            return settings.refuse(&what, "name a pool directly");
        };
        match pool.user.replace(settings.name.to_owned()) {
            Some(other) => settings.refuse(
                &format!("shares the pool `{name}` with `{other}`"),
                "servers belong to one block: give each its own pool",
            ),
            None => pool.units,
        }
    }
}

/// The alternatives in `{ { a, b }, { c } }`.
fn sets(code: &str) -> Valued<Vec<Set<'_>>> {
    let inner = code.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let mut rest = inner.ok_or("it is not a list of pools")?.trim();
    let mut sets = Vec::new();
    while !rest.is_empty() {
        let set = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let (names, after) = set.ok_or("it is not a list of pools")?;
        let mut set = Set::default();
        for name in names.split(',').map(str::trim).filter(|name| !name.is_empty()) {
            *set.entry(name).or_default() += 1;
        }
        sets.push(set);
        rest = after.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
    }
    Ok(sets)
}
