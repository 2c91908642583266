namespace NonLife.Data;

/// <summary>A cell's value under each way of writing, in the order of their enumeration. It is NaN under one that rules the cell out.</summary>
internal readonly record struct Readings(double First, double Second, double Third = double.NaN)
{
    public const int Ways = 3;

    public static Readings None { get; } = Sure(double.NaN);

    /// <summary>A bit for each way under which the cell has a value.</summary>
    public int Valid => (double.IsNaN(First) ? 0 : 1) | (double.IsNaN(Second) ? 0 : 2) | (double.IsNaN(Third) ? 0 : 4);

    public double this[int way] =>
        way switch
        {
            0 => First,
            1 => Second,
            _ => Third,
        };

    public static Readings Sure(double value) => new(value, value, value);

    /// <summary>Whether any two ways make different values of the cell.</summary>
    public bool IsDoubtful => Differ(Valid);

    /// <summary>Whether two of the ways, given as bits, make different values of the cell.</summary>
    public bool Differ(int ways) =>
        (ways & Valid) is var open
        && (((open & 3) == 3 && First != Second) || ((open & 5) == 5 && First != Third) || ((open & 6) == 6 && Second != Third));
}
