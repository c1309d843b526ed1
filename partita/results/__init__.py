"""What a run returns: the verdict on a method's answer, and the `Result` that saves and draws it."""
