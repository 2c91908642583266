namespace NonLife.Statistics

/// An amount above 0 that is certain. Among the parts of a mixture it is a point mass.
[<Sealed>]
type internal CertainAmount(amount: float) =
    inherit DerivedDistribution(Support.Positive)
    let share (holds: bool) : float = if holds then 1.0 else 0.0

    override _.LogDensityAt(y: float) : float = log (share (y = amount))
    override _.LogTailAt(isUpper: bool, y: float) : float = log (share (isUpper = (y < amount)))

    override _.CellAt(y: float) : Cell =
        { Below = share (amount < y); Mass = share (amount = y); Above = share (amount > y) }

    interface IHeaped with
        member val Heaps = [| amount |]

    interface IClosedQuantiles with
        member _.InverseSurvival _ = amount

    interface IClosedLayers with
        member _.Layer(lower, upper) = min amount upper - min amount lower

    interface IClosedSquares with
        member _.SquaredLayer(lower, upper) =
            pown (min amount upper) 2 - pown (min amount lower) 2
