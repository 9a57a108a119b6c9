"""The one error that a user's input can raise."""


class InputError(ValueError):
    """Bad input. The message names each fault and says what would be right."""

    SHOWN = 20

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        lines = [f"{len(self.faults)} faults:", *(f"- {fault}" for fault in self.faults[: self.SHOWN])]
        if len(self.faults) > self.SHOWN:
            lines.append(f"and {len(self.faults) - self.SHOWN} more.")
        return "\n".join(lines)
