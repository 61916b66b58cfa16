"""The rule set that the stored region, zone and M follow."""

from functools import partial

from sqlalchemy import Connection, delete, func, insert, select

from geocat.regions import builtin_layer, builtin_layer_names
from geocat.rules import DEFAULT_RULES, RuleSet, load_rules, parse_rules
from geocat.rules.in_sql import compiled
from geocat.rules.loader import RulesLike
from geocat.store.derivation import derive_new, every_event
from geocat.store.regions import last_version, save_layer, stored_layer
from geocat.store.tables import agency_order, event, rule_set


def take_turn(connection: Connection) -> None:
    """Wait for other writers. The turn lasts until the transaction ends."""
    connection.execute(select(func.geocat.take_turn()))


def find_rules(connection: Connection, rules: RulesLike | None = None) -> RuleSet:
    """A rule set checked against the stored regions; by default the one in use."""
    layers = partial(stored_layer, connection)
    if rules is not None:
        return load_rules(rules, layers)
    stored = connection.execute(select(rule_set.c.name, rule_set.c.texts)).one()
    return parse_rules(stored.texts, stored.name, layers)


def use_rules(connection: Connection, rules: RuleSet) -> None:
    """Store a copy of the rule set, and derive every event under it."""
    take_turn(connection)
    connection.execute(delete(rule_set))
    connection.execute(
        insert(rule_set).values(
            in_use=True,
            name=rules.name,
            layer=rules.layer,
            texts=rules.texts,
            needs=rules.needs(),
            statement=compiled(rules),
        )
    )
    connection.execute(delete(agency_order))
    orders = [list(priority.agencies) for priority in rules.priorities]
    connection.execute(insert(agency_order).values(list(enumerate(orders))))
    connection.execute(delete(event))
    derive_new(connection, every_event(connection))


def install_defaults(connection: Connection) -> None:
    """After a migration: add missing built-in layers, and compile the rule set afresh."""
    for name in builtin_layer_names():
        if not last_version(connection, name):
            save_layer(connection, builtin_layer(name), "built-in outlines")
    stored = connection.execute(select(rule_set.c.statement, rule_set.c.needs)).first()
    rules = find_rules(connection, None if stored else DEFAULT_RULES)
    if stored is None or tuple(stored) != (compiled(rules), rules.needs()):
        use_rules(connection, rules)
