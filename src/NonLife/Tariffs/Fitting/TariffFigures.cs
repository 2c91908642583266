namespace NonLife.Tariffs;

/// <summary>A row of a rating table: a level, band or value of a rating factor, with its relativity and its experience.</summary>
public sealed record RatingLevel
{
    /// <summary>The column. Columns that interact make one factor, and are joined by colons.</summary>
    public required string Factor { get; init; }

    /// <summary>The level, band, month or value. Those of columns that interact are joined by colons.</summary>
    public required string Level { get; init; }

    /// <summary>For a numeric column on its own, the value. Between two values the relativity runs in a straight line.</summary>
    public double? Value { get; init; }

    /// <summary>For a band on its own, its lower end, which it does not include. Null for none.</summary>
    public double? Above { get; init; }

    /// <summary>For a band on its own, its upper end, which it includes. Null for none.</summary>
    public double? UpTo { get; init; }

    /// <summary>What the base rate is multiplied by.</summary>
    public required double Relativity { get; init; }

    /// <summary>The lower end of its 95% interval.</summary>
    public required double Lower { get; init; }

    /// <summary>The upper end of its 95% interval.</summary>
    public required double Upper { get; init; }

    /// <summary>The frequency's share in the relativity. Null under Tweedie.</summary>
    public double? Frequency { get; init; }

    /// <summary>The severity's share in the relativity. Null under Tweedie.</summary>
    public double? Severity { get; init; }

    /// <summary>The fitted policies' exposure. A value stands for those above the value before it, and up to itself.</summary>
    public required double Exposure { get; init; }

    /// <summary>The number of their claims.</summary>
    public required double Claims { get; init; }

    /// <summary>The number that the tariff expects. Null under Tweedie.</summary>
    public double? ExpectedClaims { get; init; }

    /// <summary>The amount of their claims.</summary>
    public required double Actual { get; init; }

    /// <summary>Their pure premium.</summary>
    public required double Expected { get; init; }

    /// <summary>The same for the policies that were held out, if any were.</summary>
    public ActualAndExpected? Holdout { get; init; }
}

/// <summary>What some policies claimed, beside their pure premium.</summary>
public sealed record ActualAndExpected
{
    /// <summary>Their exposure.</summary>
    public required double Exposure { get; init; }

    /// <summary>The amount of their claims.</summary>
    public required double Actual { get; init; }

    /// <summary>Their pure premium.</summary>
    public required double Expected { get; init; }
}

/// <summary>How a tariff does on policies that it was not fitted to.</summary>
public sealed record TariffHoldout
{
    /// <summary>The number of those policies.</summary>
    public required int Policies { get; init; }

    /// <summary>Their exposure.</summary>
    public required double Exposure { get; init; }

    /// <summary>The number of their claims.</summary>
    public required double Claims { get; init; }

    /// <summary>The amount of their claims.</summary>
    public required double Actual { get; init; }

    /// <summary>Their pure premium.</summary>
    public required double Expected { get; init; }

    /// <summary>The standard error of the amount less the premium, from the claims of both the held-out and the fitted policies.</summary>
    public required double StandardError { get; init; }

    /// <summary>The frequency's deviance. Lower is better. Null under Tweedie.</summary>
    public double? FrequencyDeviance { get; init; }

    /// <summary>The severity's deviance. Null under Tweedie.</summary>
    public double? SeverityDeviance { get; init; }

    /// <summary>Tweedie's deviance. Null otherwise.</summary>
    public double? TweedieDeviance { get; init; }

    /// <summary>The frequency's deviance with one rate for all, which a tariff should beat.</summary>
    public double? FlatFrequencyDeviance { get; init; }

    /// <summary>The same for the severity.</summary>
    public double? FlatSeverityDeviance { get; init; }

    /// <summary>The same for Tweedie.</summary>
    public double? FlatTweedieDeviance { get; init; }

    /// <summary>The Gini index of the amounts, with the policies in order of their rate. One rate for all has 0. Null without an amount.</summary>
    public double? Gini { get; init; }

    /// <summary>Its standard error.</summary>
    public double? GiniError { get; init; }

    /// <summary>The policies by tenths of exposure, from the lowest rate. Those of one rate stay together, so there may be fewer.</summary>
    public required IReadOnlyList<ActualAndExpected> Lift { get; init; }
}
