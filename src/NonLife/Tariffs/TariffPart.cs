namespace NonLife.Tariffs;

/// <summary>One regression of a tariff, with a log link: its frequency, its severity, or Tweedie's pure premium.</summary>
public sealed record TariffPart
{
    /// <summary>The formula, with the knots of any spline written out.</summary>
    public required string Formula { get; init; }

    /// <summary>The variance's power: 1 for frequency, 2 for severity, and Tweedie's between them.</summary>
    public required double Power { get; init; }

    /// <summary>The number of policies that it was fitted to. For severity those are the ones with a claim.</summary>
    public required int Rows { get; init; }

    /// <summary>The effects on the log of the mean, with robust standard errors.</summary>
    public required IReadOnlyList<Estimate> Coefficients { get; init; }

    /// <summary>The deviance, not divided by the dispersion.</summary>
    public required double Deviance { get; init; }

    /// <summary>Pearson's estimate of the dispersion.</summary>
    public required double Dispersion { get; init; }

    /// <summary>The first random factor's standard deviation, if there is one.</summary>
    public double? RandomDeviation => RandomFactors is [var first, ..] ? first?.Deviation : null;

    /// <summary>The factors that are shrunk by credibility.</summary>
    public required IReadOnlyList<ShrunkFactor> RandomFactors { get; init; }

    /// <summary>Whether the search met its test.</summary>
    public required bool Converged { get; init; }
}

/// <summary>A factor whose levels' effects are shrunk by credibility.</summary>
public sealed record ShrunkFactor
{
    /// <summary>Its column.</summary>
    public required string Column { get; init; }

    /// <summary>The number of its levels.</summary>
    public required int Levels { get; init; }

    /// <summary>The standard deviation of the levels' true effects on the log of the mean. It is 0 where the data show no difference.</summary>
    public required double Deviation { get; init; }
}
