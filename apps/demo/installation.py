"""What `serve --demo` puts into its empty database."""

from apps.accounts.credentials import create_user
from apps.accounts.models import Role
from apps.demo.published_cases import load_published_cases
from apps.demo.simulation import simulate_fleet


def install_demo() -> dict[str, str]:
    """Returns the users' passwords."""
    load_published_cases()
    fleet = simulate_fleet(ships=12, equipment=40, years=10, seed=1)
    return {
        "engineer": create_user("engineer", Role.ENGINEER)[1],
        "crew": create_user("crew", Role.CREW, fleet.ship_class.ships.all()[:1])[1],
        "admin": create_user("admin", Role.ADMIN)[1],
    }
