namespace NonLife.Laws

/// A case that writes its own text, so that a failure shows its numbers under their names.
type internal IDescribed =
    abstract Text: string
