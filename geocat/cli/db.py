"""`geocat db`."""

from geocat.cli.console import tell
from geocat.cli.options import DbOption, add_commands, group, open_catalog
from geocat.errors import GeocatError

app = group("The database server.\n\nExample: geocat db status")


def start(db: DbOption = None) -> None:
    """Start the private database, creating it if need be. Other commands do so too.

    Example: geocat db start
    """
    with open_catalog(db) as catalog:
        tell(f"{catalog.database} is running")


def stop(db: DbOption = None) -> None:
    """Stop the private database. Its data stay.

    Example: geocat db stop
    """
    from geocat.store.database import Database

    database = Database(db)
    if database.cluster is None:
        raise GeocatError(f"{database} is not a private database, so geocat does not stop it")
    tell(f"{database} {'has stopped' if database.cluster.stop() else 'was not running'}")


def status(db: DbOption = None) -> None:
    """Say whether the database runs, and what it holds. Starts and changes nothing.

    Example: geocat db status
    """
    from geocat.store.database import Database
    from geocat.store.schema import describe

    database = Database(db)
    facts = {"database": str(database), "state": "running"}
    if database.cluster and not database.cluster.is_running():
        facts["state"] = "stopped" if database.cluster.exists else "not created yet"
    else:
        facts |= describe(database)
    for name, fact in facts.items():
        print(f"{name}: {fact}")


def url(db: DbOption = None) -> None:
    """Print the owner's SQLAlchemy URL, starting the database if need be. No password is shown.

    Example: geocat db url
    """
    with open_catalog(db) as catalog:
        print(catalog.database.public_url)


def upgrade(db: DbOption = None) -> None:
    """Bring the schema up to date, in one transaction.

    Example: geocat db upgrade
    """
    from geocat.store.database import Database
    from geocat.store.schema import known_revisions, make_ready

    database = Database(db)
    make_ready(database, may_upgrade=True)
    database.close()
    tell(f"{database} has the current schema, {known_revisions()[-1]}")


add_commands(app, start, stop, status, url, upgrade)
