namespace NonLife.Reserves;

/// <summary>One origin of a triangle.</summary>
public sealed record OriginUltimate
{
    internal OriginUltimate() { }

    /// <summary>Its name.</summary>
    public string Origin { get; internal init; } = "";

    /// <summary>Its latest amount.</summary>
    public double Latest { get; internal init; }

    /// <summary>Its latest payments, if those were given apart.</summary>
    public double? Paid { get; internal init; }

    /// <summary>The factor from its latest amount to the chain ladder's ultimate, with the tail.</summary>
    public double ToUltimate { get; internal init; }

    /// <summary>Its ultimate, by the method that was asked for.</summary>
    public double Ultimate { get; internal init; }

    /// <summary>The ultimate less the payments, or else less the latest amount.</summary>
    public double Reserve { get; internal init; }

    /// <summary>The standard error of both, by the range that was asked for.</summary>
    public double? StandardError { get; internal init; }

    /// <summary>Its premium, if there is a column of them.</summary>
    public double? Premium { get; internal init; }

    /// <summary>The chain ladder's ultimate, under the selections.</summary>
    public double ChainLadder { get; internal init; }

    /// <summary>Bornhuetter-Ferguson's, if there are premiums and a loss ratio.</summary>
    public double? BornhuetterFerguson { get; internal init; }

    /// <summary>Cape Cod's, if there are premiums.</summary>
    public double? CapeCod { get; internal init; }
}

/// <summary>A quantile of a triangle's total ultimate.</summary>
public sealed record UltimateQuantile
{
    internal UltimateQuantile(double level, double amount, double reserve) => (Level, Amount, Reserve) = (level, amount, reserve);

    /// <summary>The probability that it is not exceeded.</summary>
    public double Level { get; }

    /// <summary>The total ultimate.</summary>
    public double Amount { get; }

    /// <summary>The reserve that it implies.</summary>
    public double Reserve { get; }
}

/// <summary>One origin's increment on the last whole diagonal, against what the chain ladder expected a period before.</summary>
public sealed record ActualAgainstExpected
{
    internal ActualAgainstExpected(string origin, TriangleCore.Emergence emergence) =>
        (Origin, Actual, Expected, StandardError) = (origin, emergence.Actual, emergence.Expected, emergence.StandardError);

    /// <summary>The origin.</summary>
    public string Origin { get; }

    /// <summary>The increment.</summary>
    public double Actual { get; }

    /// <summary>The one expected.</summary>
    public double Expected { get; }

    /// <summary>Mack's standard error of that prediction.</summary>
    public double StandardError { get; }
}

/// <summary>A figure of the data, against what the model expects of it.</summary>
public sealed record ReserveCheck
{
    internal ReserveCheck(double actual, double expected, double standardError, double pValue) =>
        (Actual, Expected, StandardError, PValue) = (actual, expected, standardError, pValue);

    /// <summary>The figure.</summary>
    public double Actual { get; }

    /// <summary>What was expected.</summary>
    public double Expected { get; }

    /// <summary>The standard error of their difference.</summary>
    public double StandardError { get; }

    /// <summary>The probability of so large a difference if the model is right.</summary>
    public double PValue { get; }

    /// <summary>Whether that is at least 0.01. Otherwise there is a warning too.</summary>
    public bool Passed => PValue >= Statistics.ReserveChecks.Significance;
}
