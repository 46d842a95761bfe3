"""What forms call each field, where its name in files and routes is not plain enough."""

LABELS = {
    "hull": "Hull number",
    "tag": "Equipment",
    "code": "Code",
    "basis": "Count its hours as",
    "cid": "Component identification number (CID)",
    "allowance_group": "Allowance group number",
    "serial": "Serial number",
    "initial_hours": "Hours already run",
    "from": "First day",
    "to": "Last day",
    "new_meter": "This is the first reading of a new meter",
    "outgoing": "If it was replaced that day, which unit is this of?",
    "kind": "What was done",
    "down_hours": "Hours out of service",
    "unit_hours": "Unit-hours",
    "age_from": "From age, h",
    "age_to": "To age, h",
    "cause_detail": "What was the cause?",
    "mode": "How did it show? (failure mode)",
    "in_operation": "Did it fail while running?",
    "power": "Power at the time, %",
    "down_at": "Went down, ship's time",
    "up_at": "Came back, ship's time",
    "repair_hours": "Active repair hours",
    "component": "Failed component",
    "previous_failure": "Date of the previous failure",
    "hours_since_failure": "Hours run since then",
    "checks_since_failure": "Maintenance checks since then",
    "signed_by": "Signed by",
    "status": "Decision",
    "rejection": "If rejected, because it is",
    "review_note": "Reason, for the crew",
    "action_closed": "Action completed on",
}

HINTS = {
    "code": "Short, for files and addresses. It cannot be changed later.",
    "basis": "Steaming: the ship's hours. Running: its own hour meter. Calendar: 24 a day.",
    "installed": "Empty if it has been there from the start.",
    "initial_hours": "Its age when the logged hours begin. Empty for a new unit.",
    "to": "Both days are included.",
    "repair_hours": "Hands-on time. Leave it empty if it is not known.",
    "waiting_hours": "For parts, people or a chance to work.",
    "reference": "If you have a job or report number of your own, type it over this. "
    "Each record needs its own: for one job on two units, write 123-1 and 123-2.",
    "review_note": "Needed if you change what the crew reported.",
}


def label_of(name: str) -> str:
    return LABELS.get(name, name.replace("_", " ").capitalize())


def on_a_page(message: str) -> str:
    """A rule's message, without the name of a file's column."""
    return message.replace(" (new_meter)", "")
