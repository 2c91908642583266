using System.Text.Json;

namespace NonLife.Credit;

/// <summary>The Solvency II parameters for credit and suretyship. The defaults are those of Regulation 2015/35, as amended by 2019/981.</summary>
public sealed record SolvencyParameters
{
    private static readonly CreditCore.SolvencyParameters Usual = CreditCore.SolvencyParameters.Amended2019;

    /// <summary>The law that set them.</summary>
    public string Source { get; init; } = Usual.Source;

    /// <summary>The first day on which it all applied.</summary>
    public DateOnly From { get; init; } = Usual.From;

    /// <summary>The standard deviation of premium risk.</summary>
    public double PremiumDeviation { get; init; } = Usual.PremiumDeviation;

    /// <summary>The standard deviation of reserve risk.</summary>
    public double ReserveDeviation { get; init; } = CreditCore.OutstandingClaims.Of(0).ReserveDeviation;

    /// <summary>The correlation of premium and catastrophe risk.</summary>
    public double Correlation { get; init; } = Usual.Correlation;

    /// <summary>The loss on the two largest exposures.</summary>
    public double DefaultLoss { get; init; } = Usual.DefaultLoss;

    /// <summary>The loss in a recession, as a share of the next 12 months' premium.</summary>
    public double RecessionLoss { get; init; } = Usual.RecessionLoss;

    /// <summary>The share that counts of the later premiums of future contracts longer than a year.</summary>
    public double FutureShare { get; init; } = Usual.FutureShare;

    internal CreditCore.SolvencyParameters ToCore() =>
        new(Source, From, PremiumDeviation, Correlation, DefaultLoss, RecessionLoss, FutureShare);
}

/// <summary>Which of Giacomelli's risk appetite frameworks.</summary>
public enum Framework
{
    /// <summary>A bid bond is also judged by the performance bond that may follow it (Definition 5.2).</summary>
    Forward,

    /// <summary>A bond is judged by its own capital alone (Definition 5.1).</summary>
    Backward,
}

/// <summary>What a surety will accept.</summary>
/// <param name="Pricing">How bonds are priced.</param>
/// <param name="Allowance">The most capital that one contractor's premiums may take.</param>
public sealed record RiskAppetite(BondPricing Pricing, double Allowance)
{
    /// <summary>The framework.</summary>
    public Framework Framework { get; init; }

    /// <summary>The most capital that the book may take, if there is such a limit.</summary>
    public double? Limit { get; init; }

    /// <summary>Looking forward, the highest chance that a winning client's performance bond is refused.</summary>
    public double Tolerance { get; init; } = 0.05;

    /// <summary>Looking forward, the starting price over cost from which no bid bond is written, if there is one.</summary>
    public double? Ceiling { get; init; }

    /// <summary>How bidders bid.</summary>
    public BidSpread Bids { get; init; } = new();

    internal CreditCore.Appetite ToCore() =>
        Framework == Framework.Backward && Ceiling is not null
            ? throw new InputException("A ceiling belongs to the forward-looking framework.") { Setting = nameof(Ceiling) }
            : new(
                BondPricing.ToCore(Pricing),
                Allowance,
                Limit ?? double.PositiveInfinity,
                Framework == Framework.Forward ? Tolerance : 1,
                Ceiling ?? double.PositiveInfinity,
                new(Bids.Alpha, Bids.Beta)
            );
}

/// <summary>Where a table holds a book of bonds.</summary>
public sealed record BondColumns
{
    /// <summary>The contractor, in the requests too. Give one name to a group of connected ones.</summary>
    public string Contractor { get; init; } = "contractor";

    /// <summary>The amount guaranteed, in the requests too.</summary>
    public string Exposure { get; init; } = "exposure";

    /// <summary>The premium for the bond's whole life.</summary>
    public string Premium { get; init; } = "premium";

    /// <summary>Its first day.</summary>
    public string StartDate { get; init; } = "start_date";

    /// <summary>Its maturity. A blank, or a day in the year 9999, makes the bond open-ended, and its premium that of one year.</summary>
    public string EndDate { get; init; } = "end_date";

    /// <summary>The share that a quota share takes, in the requests too: a column, or one value. A blank is 0. Null takes "ceded", if there is one.</summary>
    public string? Ceded { get; init; }

    /// <summary>The column behind a field of the core.</summary>
    internal string OfField(string field) =>
        field switch
        {
            "Exposure" => Exposure,
            "Premium" => Premium,
            "Maturity" => EndDate,
            _ => JsonNamingPolicy.SnakeCaseLower.ConvertName(field),
        };
}

/// <summary>How a book's capital is measured.</summary>
public sealed record CapitalOptions
{
    /// <summary>The day on which it is measured.</summary>
    public required DateOnly Valuation { get; init; }

    /// <summary>What bonds that are still to be written will earn in the next 12 months, net of reinsurance. Null counts as 0, with a warning.</summary>
    public double? PlannedPremium { get; init; }

    /// <summary>What those of them that run over a year will earn after those 12 months.</summary>
    public double PlannedLaterPremium { get; init; }

    /// <summary>All that was earned in the last 12 months, net. Null takes it from the book, which should then hold the bonds that expired in them.</summary>
    public double? LastPremium { get; init; }

    /// <summary>The best estimate of the claims outstanding, net of reinsurance, for reserve risk.</summary>
    public double Reserves { get; init; }

    /// <summary>The years for which an open-ended bond is expected to stay in force. Null counts as 1, with a warning.</summary>
    public double? OpenYears { get; init; }

    /// <summary>The parameters of the standard formula.</summary>
    public SolvencyParameters Parameters { get; init; } = new();

    /// <summary>What decides on requests.</summary>
    public RiskAppetite? Appetite { get; init; }

    /// <inheritdoc cref="JobOptions.DropInvalid"/>
    public bool DropInvalid { get; init; }

    /// <summary>The columns of a table.</summary>
    public BondColumns Columns { get; init; } = new();
}
