//! Turns each resource pool into the servers of the one block that uses it.

use super::java::Java;
use super::settings::Settings;
use super::workspace::{class_of, is_library_object};
use crate::base::{IndexMap, Span};
use crate::frontend::import::foreign::amount::{Amount, Bound, Outcome};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::xml::Element;

/// The parameters of a pool that switch on what Assay lacks.
const UNSUPPORTED_FEATURES: [&str; 5] = [
    "enableBreaks",
    "enableFailuresRepairs",
    "enableMaintenance",
    "enableCustomTasks",
    "customizeRequestChoice",
];

/// The parameters of a pool for the kinds of capacity, breaks, failures and tasks that are refused.
const IGNORED_OF_POOL: &str = "type capacityBasedOnAttractors capacityOnValue capacitySchedule \
    capacityScheduleOnOff shiftGroupSchedules shiftGroupSizes shiftGroupsPlan \
    endOfShiftTaskMayPreemptOtherTasks endOfShiftTaskPreemptionPolicy endOfShiftTaskPriority \
    breaksSchedule breakTaskMayPreemptOtherTasks breakTaskPreemptionPolicy breakTaskPriority \
    breakUsageState repairTaskStart repairTime repairType repairUsageState initialTimeToFailure \
    initialTimeToMaintenance timeBetweenFailures timeBetweenMaintenances countBusyOnlyTimeToFailure \
    customTasks requestChoiceCondition maintenanceTaskMayPreemptOtherTasks maintenanceTaskPriority \
    maintenanceTaskStart maintenanceTime maintenanceType maintenanceUsageState";

/// The parameters of a block that choose among equal units, move them, or decide between blocks
/// that compete for them. The first three are left over from the unused way of naming pools.
const IGNORED_OF_BLOCK: &str = "resourcePool resourceQuantity resourceSets resourceChoiceCondition \
    resourceComparison resourceRating resourceSelectionMode seizePolicy destinationType \
    destinationNode destinationAttractor destinationResource destinationX destinationY \
    destinationZ movingGoHome attachResources taskMayPreemptOtherTasks taskPreemptionPolicy \
    terminatedTaskProcessing terminatedTasksEnter suspendResumeEntities";

struct Pool {
    /// `None` if its capacity was refused.
    units: Option<u64>,
    /// The name of the block that uses it.
    user: Option<String>,
    span: Span,
}

pub(super) struct Pools {
    by_name: IndexMap<String, Pool>,
}

/// Pools that are seized together, with the units that are needed of each.
type ResourceSet<'c> = IndexMap<&'c str, u64>;

impl Pool {
    fn read(mut settings: Settings<'_, '_>) -> Self {
        settings.choice("capacityDefinitionType", &["CAPACITY_DIRECT"]);
        let units = settings.number("capacity", 1, |amount| amount.count(1));
        for key in UNSUPPORTED_FEATURES {
            settings.require_off(key);
        }
        settings.ignore(IGNORED_OF_POOL);

        let span = settings.span;
        settings.finish();
        Self { units, user: None, span }
    }
}

impl Pools {
    /// Reads the pools among `objects`.
    pub(super) fn read(import: &mut Import<'_>, java: &Java<'_>, objects: &[&Element]) -> Self {
        let mut by_name = IndexMap::default();
        for object in objects {
            if is_library_object(object) && class_of(object) == "ResourcePool" {
                let pool = Pool::read(Settings::new(import, java, object));
                by_name.insert(object.text_at("Name").to_owned(), pool);
            }
        }
        Self { by_name }
    }

    /// An unused pool is suspect, since a block that was meant to use it now has unlimited servers.
    pub(super) fn warn_of_unused(&self, import: &mut Import<'_>) {
        for (name, pool) in self.by_name.iter().filter(|(_, pool)| pool.user.is_none()) {
            let message = format!("the pool `{name}` is left out, since no block uses it");
            let help =
                "name it in a block's resources: a block with none serves any number at once";
            import.warn(pool.span, message, help);
        }
    }

    /// Reads a block's resources, and returns how many agents can hold them at once.
    pub(super) fn servers(&mut self, settings: &mut Settings<'_, '_>) -> Option<Bound> {
        let sets = resource_sets(settings);
        check_seizing(settings);
        let sets = sets?;

        // An agent that can do without resources never waits.
        if sets.is_empty() || sets.iter().any(ResourceSet::is_empty) {
            return Some(None);
        }

        // The sets are alternatives. They share no pool, since `reserve` refuses a second use, so
        // what they serve adds up. Within a set, the scarcest pool decides.
        let mut servers = 0u64;
        for set in sets {
            let mut served = u64::MAX;
            for (name, needed) in set {
                let units = self.reserve(name, settings)?;
                served = served.min(units / needed);
            }
            servers = servers.saturating_add(served);
        }

        if servers == 0 {
            settings.refuse("needs more units than its pool has", "raise the pool's capacity");
            return None;
        }
        Some(Some(servers))
    }

    /// Makes the block the only user of a pool, and returns the pool's units.
    fn reserve(&mut self, name: &str, settings: &mut Settings<'_, '_>) -> Option<u64> {
        let Some(pool) = self.by_name.get_mut(name.strip_prefix("this.").unwrap_or(name)) else {
            let what = format!("seizes `{name}`, which is no resource pool of the top-level agent");
            settings.refuse(&what, "name a pool directly");
            return None;
        };

        let earlier_user = pool.user.replace(settings.name.to_owned());
        if let Some(other) = earlier_user {
            let help = "servers belong to one block: give each its own pool";
            settings.refuse(&format!("shares the pool `{name}` with `{other}`"), help);
            return None;
        }
        pool.units
    }
}

/// The alternative sets of resources that a block asks for, in either way of naming them.
fn resource_sets<'s>(settings: &mut Settings<'s, '_>) -> Option<Vec<ResourceSet<'s>>> {
    let uses_one_pool = settings.flag("seizeFromOnePool", false);
    if !uses_one_pool {
        let given = settings.read("resourceSets", |_, written| parse_sets(written.code))?;
        return Some(given.unwrap_or_default());
    }

    let units = settings.number("resourceQuantity", 1, |amount| amount.count(1));
    let pool = settings.read("resourcePool", |_, written| Ok(written.code));

    let units = units?;
    match pool? {
        Some(pool) => Some(vec![ResourceSet::from_iter([(pool, units)])]),
        None => Some(Vec::new()),
    }
}

/// Checks the parameters that say how a block seizes its resources.
fn check_seizing(settings: &mut Settings<'_, '_>) {
    // One constant priority for all that use a pool decides nothing.
    settings.number("priority", 0.0, Amount::constant);
    settings.require_off("customizeResourceChoice");

    let moves_resources = settings.flag("sendResources", false);
    if moves_resources {
        let name = settings.name;
        let message = format!("the time that resources take to move to `{name}` is left out");
        settings.warn(message, "add it to the block's time, if it matters");
    }
    settings.ignore(IGNORED_OF_BLOCK);
}

/// Parses `{ { a, b }, { c } }`. A pool is named once for each unit that is needed of it.
fn parse_sets(code: &str) -> Outcome<Vec<ResourceSet<'_>>> {
    const MALFORMED: &str = "it is not a list of pools";

    let inner = code.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let mut rest = inner.ok_or(MALFORMED)?.trim();

    let mut sets = Vec::new();
    while !rest.is_empty() {
        let after_brace = rest.strip_prefix('{').ok_or(MALFORMED)?;
        let (names, after_set) = after_brace.split_once('}').ok_or(MALFORMED)?;

        let mut set = ResourceSet::default();
        for name in names.split(',').map(str::trim).filter(|name| !name.is_empty()) {
            *set.entry(name).or_default() += 1;
        }
        sets.push(set);

        rest = after_set.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
    }
    Ok(sets)
}
