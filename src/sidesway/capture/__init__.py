"""From a model as the user gives it to its description. Only here does any user's code run."""
