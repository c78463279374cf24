"""Two agreements that have nothing to do with Brane, and holes to plant in them."""

from justact.core.statements import Statement

_GUARDS = """
error if _ says (_ says _).
error if actor X and actor Y and diff { X Y }.
error if Who says (_ Verb _) and not diff { Verb reads writes } and diff { Who consortium }.
"""

ROLES = (
    _GUARDS
    + """
User reads File if actor User and User holds Role and Role grants File.
User holds Role if admin says (assign Role to User).
User holds Junior if User holds Senior and Senior outranks Junior.
A outranks C if A outranks B and B outranks C.
Role grants File if admin says (allow Role on File).
error if Who says (_ holds _) and diff { Who consortium }.
error if Who says (_ grants _) and diff { Who consortium }.
error if Who says (_ outranks _) and diff { Who consortium } and diff { Who admin }.
error if User holds auditor and User holds payer.
"""
)
ROLES_VIEW = [
    Statement("admin", "assign intern to dan.", "intern"),
    Statement("admin", "assign auditor to dan. assign chief to amy.", "auditor"),
    Statement(
        "admin", "chief outranks payer. payer outranks clerk. clerk outranks intern.", "ranks"
    ),
    Statement("admin", "allow payer on salaries. allow intern on menu.", "files"),
]

TWO_PERSONS = (
    _GUARDS
    + """
amy is an officer. bob is an officer. dan is an officer.
Agent writes Vault
    if actor Agent
    and Agent says (request Id opens Vault)
    and consortium says (First backs (Agent Id Vault))
    and consortium says (Second backs (Agent Id Vault))
    and diff { First Second Agent }.
Officer backs Request
    if Officer says (approve Request) and consortium says (Officer is an officer).
"""
)
TWO_PERSONS_VIEW = [
    Statement("amy", "approve (dan r1 vault).", "amy-vault"),
    Statement("bob", "approve (dan r1 locker).", "bob-locker"),
]

SOUND = {
    "roles": (ROLES, ROLES_VIEW, "dan reads salaries"),
    "two persons": (TWO_PERSONS, TWO_PERSONS_VIEW, "dan writes vault"),
}

# Each is the agreement, a piece of it, and what takes its place.
HOLES = {
    "anyone assigns roles": ("roles", "admin says (assign", "_ says (assign"),
    "anyone ranks roles": ("roles", "(_ outranks _)", "(_ outrank _)"),
    "a conclusion can be stated": ("roles", "(_ grants _)", "(_ grant _)"),
    "authors can be forged": ("roles", "error if _ says (_ says _).", ""),
    "anyone's role counts": (
        "roles",
        "User reads File if actor User",
        "Agent reads File if actor Agent",
    ),
    "a guard that an unknown disarms": (
        "roles",
        "(_ holds _) and diff { Who consortium }",
        "(_ holds _) and not consortium says (Who is senior)",
    ),
    "one's own approval counts": ("two persons", "{ First Second Agent }", "{ First Second }"),
    "one approval counts twice": ("two persons", "{ First Second Agent }", "{ First Agent }"),
    "an approval fits any vault": (
        "two persons",
        "(Second backs (Agent Id Vault))",
        "(Second backs (Agent Id _))",
    ),
    "a deputy of one's own making": (
        "two persons",
        "Officer backs Request\n",
        """(deputy Of Name) backs Request
            if Of says ((deputy Of Name) is sworn) and Of says ((deputy Of Name) signs Request)
            and Of says (Oath binds (deputy Of Name)) and Oath is (filed Where)
            and Where is open and not same { Where (shelf _) }.
        error if Oath binds _ and Oath is (filed Where) and diff { Oath (oath Where) }.
        Officer backs Request\n""",
    ),
}
