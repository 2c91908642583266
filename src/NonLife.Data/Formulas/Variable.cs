namespace NonLife.Data;

/// <summary>What a formula does to a column.</summary>
internal enum Function
{
    None,
    Log,
    Log1p,
    Factor,
    Season,
    Arithmetic,
    Spline,
    Poly,
    Cut,
    Random,
}

/// <summary>One column under one function. A term of a formula is a product of these.</summary>
/// <param name="Column">The column, or the first of those in the arithmetic.</param>
/// <param name="Function">What is done to it.</param>
/// <param name="Size">A season's harmonics, a spline's degrees of freedom or a polynomial's degree.</param>
internal sealed record Variable(string Column, Function Function = Function.None, int Size = 0)
{
    /// <summary>The numbers that a curve or a cut takes, or that arithmetic gives.</summary>
    public Arithmetic? Argument { get; init; }

    /// <summary>A cut's breaks, or a spline's inner knots once they are known.</summary>
    public Breakpoints? Breaks { get; init; }

    /// <summary>A curve's two ends, once they are known.</summary>
    public Breakpoints? Range { get; init; }

    /// <summary>The base level, if the formula chooses it.</summary>
    public string? Base { get; init; }

    public bool IsCurve => Function is Function.Spline or Function.Poly;

    /// <summary>Whether a curve still lacks what it takes from the data.</summary>
    public bool IsOpen => IsCurve && (Range is null || (Function == Function.Spline && Breaks is null));

    /// <summary>Whether release 0.1 knew it, so that a file of format version 1 can hold it.</summary>
    public bool IsOfFirstRelease => Function <= Function.Season && Base is null;

    public IEnumerable<string> Columns => Argument?.Columns ?? [Column];

    /// <summary>Its cut and its comparisons, each as a number that changes only where the variable jumps.</summary>
    public IEnumerable<Arithmetic> Steps =>
        Function == Function.Cut
            ? Argument!.Comparisons.Append(Argument.Map(Key, value => Breaks!.BandOf(value)))
            : Argument?.Comparisons ?? [];

    /// <summary>What the function is applied to.</summary>
    public string Subject => Argument?.Text ?? Column;

    /// <summary>The number of columns that it gives, unless it is a category.</summary>
    public int Parts =>
        Function switch
        {
            Function.Season => 2 * Size,
            Function.Spline => Breaks!.Values.Length + 1,
            Function.Poly => Size,
            _ => 1,
        };

    /// <summary>Its name among a design's levels, and for a single column that column's name.</summary>
    public string Key =>
        Function switch
        {
            Function.Factor when Base is not null => $"relevel({Column}, \"{Base}\")",
            Function.Cut when Base is not null => $"relevel({(this with { Base = null }).Key}, \"{Base}\")",
            Function.Cut => $"cut({Subject}, {Breaks})",
            Function.None or Function.Arithmetic => Subject,
            _ => $"{Function.ToString().ToLowerInvariant()}({Subject})",
        };
}

/// <summary>Increasing numbers, which compare by value.</summary>
internal sealed record Breakpoints(double[] Values)
{
    /// <summary>The names of the bands that they part, each closed on the right.</summary>
    public string[] Bands =>
        [
            .. Values.Select((upper, k) => $"({(k == 0 ? "-inf" : Cells.Format(Values[k - 1]))},{Cells.Format(upper)}]"),
            $"({Cells.Format(Values[^1])},inf)",
        ];

    public int BandOf(double value) => Array.BinarySearch(Values, value) is var found && found >= 0 ? found : ~found;

    public bool Equals(Breakpoints? other) => other is not null && Values.AsSpan().SequenceEqual(other.Values);

    public override int GetHashCode() => Values.Length;

    public override string ToString() => string.Join(", ", Values.Select(value => Cells.Format(value)));
}
