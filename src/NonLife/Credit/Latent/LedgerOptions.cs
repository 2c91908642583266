namespace NonLife.Credit;

/// <summary>An invoice. It covers the days after its issue, up to its due date.</summary>
/// <param name="Buyer">The buyer.</param>
/// <param name="Issued">The day of issue.</param>
/// <param name="Due">The due date. One on the day of issue was paid up front, and is not insured.</param>
public sealed record Invoice(string Buyer, DateOnly Issued, DateOnly Due)
{
    /// <summary>The kind of seller or trade. Give it on every invoice or on none.</summary>
    public string? Segment { get; init; }

    /// <summary>The day on which the buyer left, on any of its invoices.</summary>
    public DateOnly? Ended { get; init; }
}

/// <summary>Where a table holds a ledger.</summary>
public sealed record LedgerColumns
{
    /// <summary>The buyer.</summary>
    public string Buyer { get; init; } = "buyer";

    /// <summary>The day of issue.</summary>
    public string IssueDate { get; init; } = "issue_date";

    /// <summary>The due date.</summary>
    public string DueDate { get; init; } = "due_date";

    /// <summary>The day on which a buyer left, and blank for the others. Null takes "end_date", if there is one.</summary>
    public string? EndDate { get; init; }

    /// <summary>The column whose levels each get a fit. Null fits all invoices as one.</summary>
    public string? Segment { get; init; }
}

/// <summary>How an invoice process is estimated.</summary>
public enum LedgerMethod
{
    /// <summary>The likelihood of whole days, with each buyer's open last gap.</summary>
    Days = CreditCore.LedgerMethod.Days,

    /// <summary>Giacomelli's pure likelihood. Like his other two it leaves the open gaps out, and overstates on a short history.</summary>
    Mlml = CreditCore.LedgerMethod.Mlml,

    /// <summary>His mix of likelihood and moments.</summary>
    Mlmm = CreditCore.LedgerMethod.Mlmm,

    /// <summary>His moments.</summary>
    Mmmm = CreditCore.LedgerMethod.Mmmm,
}

/// <summary>How a ledger is calibrated.</summary>
public sealed record LedgerOptions : JobOptions
{
    /// <summary>The last day that the ledger covers. A buyer without an end date counts as active until then.</summary>
    public required DateOnly Until { get; init; }

    /// <summary>The estimator.</summary>
    public LedgerMethod Method { get; init; }

    /// <summary>The chance that a seller notices a default and stops selling. Otherwise a claim is sure.</summary>
    public double Detection { get; init; } = 1;

    /// <summary>The refits to resampled buyers, for intervals. At 0 there are none.</summary>
    public int Bootstrap { get; init; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The columns of a table.</summary>
    public LedgerColumns Columns { get; init; } = new();
}
