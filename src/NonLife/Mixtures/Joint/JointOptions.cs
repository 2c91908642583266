using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>Where a table holds one response. A range of counts holds both its ends, and one of amounts its upper end.</summary>
/// <param name="Name">The column of values, or of their lower ends.</param>
/// <param name="Upper">The column of upper ends, if some values are censored. A blank cell is no bound, and so is <c>inf</c>.</param>
/// <param name="WindowLower">The lower truncation point, if any: a column, or one amount for all rows.</param>
/// <param name="WindowUpper">The upper truncation point, likewise.</param>
public sealed record ResponseColumns(string Name, string? Upper = null, string? WindowLower = null, string? WindowUpper = null);

/// <summary>A response to fit.</summary>
/// <param name="Columns">Where it is.</param>
/// <param name="Experts">One family for all components, or one for each.</param>
public sealed record JointResponse(ResponseColumns Columns, IReadOnlyList<ExpertFamily> Experts)
{
    /// <summary>Exact values in one column, with one family for all components.</summary>
    public JointResponse(string column, ExpertFamily family)
        : this(new(column), [family]) { }

    /// <summary>One family for all components, or one for each.</summary>
    public IReadOnlyList<ExpertFamily> Experts
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of(Experts);

    /// <summary>Exact values in one column, with any family of amounts or counts for all components.</summary>
    public static JointResponse Of(string column, IFamily family) => new(column, ExpertFamily.Of(family));
}

/// <summary>How a mixture of one or more responses is fitted.</summary>
public sealed record JointOptions : MixtureSearch
{
    /// <summary>The responses, which share the gate and are independent given the component.</summary>
    public IReadOnlyList<JointResponse> Responses
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<JointResponse>.Empty;

    /// <summary>The covariates within the experts. They multiply an amount, or a count's first parameter. Empty means none.</summary>
    public string ExpertFormula { get; init; } = "";

    /// <summary>The scale that the experts of amounts work on, with one power for all. Null is the scale of the data.</summary>
    public BoxCoxTransform? BoxCox { get; init; }

    /// <summary>The counts' exposure, or a binomial's trials: a column, or one amount for all rows. Null is 1. At 0 a count is surely 0.</summary>
    public string? Exposure { get; init; }
}

/// <summary>What a row's chances of the components rest on.</summary>
public abstract record ShareOptions : JobOptions
{
    /// <summary>The responses whose values in the table are taken as known. With none, the prior chances are used.</summary>
    public IReadOnlyList<string> Given
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<string>.Empty;
}

/// <summary>What to predict of each response, besides its mean, variance and chance of 0.</summary>
public sealed record PredictionOptions : ShareOptions
{
    /// <summary>The u of each limited mean E min(Y, u).</summary>
    public IReadOnlyList<double> Limits
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double>.Empty;

    /// <summary>The d of each excess mean E max(Y - d, 0).</summary>
    public IReadOnlyList<double> Deductibles
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double>.Empty;

    /// <summary>The levels, strictly between 0 and 1, of values at risk and tail means.</summary>
    public IReadOnlyList<double> Levels
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double>.Empty;
}

/// <summary>How rows are drawn from a mixture.</summary>
public sealed record DrawOptions : ShareOptions
{
    /// <summary>The draws of each row.</summary>
    public int Draws { get; init; } = 1;
}
