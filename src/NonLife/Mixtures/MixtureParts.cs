using System.Text.Json.Serialization;

namespace NonLife.Mixtures;

/// <summary>What a mixture describes.</summary>
public enum MixtureSubject
{
    /// <summary>Any positive value.</summary>
    General,

    /// <summary>The days from occurrence to report.</summary>
    ReportingDelay,

    /// <summary>The ground-up loss.</summary>
    Severity,
}

/// <summary>One expert of a mixture, with its gate.</summary>
/// <param name="Family">The family's name.</param>
/// <param name="Share">Its share of the observed rows.</param>
/// <param name="Median">Its median, on the scale of the data and before truncation.</param>
/// <param name="Mean">Its mean likewise, which may be infinite.</param>
/// <param name="Parameters">Its parameters, on the Box-Cox scale if there is one.</param>
/// <param name="Gate">The intercept and coefficients of its log odds against the last component.</param>
public sealed record Component(
    string Family,
    double Share,
    double Median,
    [property: JsonConverter(typeof(UnboundedConverter))] double Mean,
    IReadOnlyList<Estimate> Parameters,
    IReadOnlyList<Estimate> Gate
);

/// <summary>The measures of a fit.</summary>
/// <param name="LogLikelihood">Unpenalised, and on the scale of the data.</param>
/// <param name="ParameterCount">The free parameters.</param>
/// <param name="Aic">Akaike's criterion.</param>
/// <param name="Bic">Schwarz's criterion.</param>
/// <param name="Converged">Whether the gradient test is met.</param>
public sealed record FitScore(double LogLikelihood, int ParameterCount, double Aic, double Bic, bool Converged)
{
    internal static FitScore From(MixtureCore.Score score) =>
        new(score.LogLikelihood, score.ParameterCount, score.Aic, score.Bic, score.Converged);
}

/// <summary>One count of components that was tried.</summary>
/// <param name="Components">The count.</param>
/// <param name="BoxCox">The Box-Cox power, if any.</param>
/// <param name="Score">Of the best start without a spike. Null if there was none.</param>
/// <param name="Starts">The starts tried, with those drawn again after a spike.</param>
/// <param name="Spikes">The starts that were set aside as spikes.</param>
public sealed record Candidate(int Components, double? BoxCox, FitScore? Score, int Starts, int Spikes)
{
    internal static Candidate From(MixtureCore.Candidate candidate) =>
        new(
            candidate.Components,
            candidate.BoxCox.ToNullable(),
            candidate.Score is { } score ? FitScore.From(score.Value) : null,
            candidate.Starts,
            candidate.Spikes
        );
}

/// <summary>Where a severity model's amounts were, so that a reserve can read other claims alike.</summary>
/// <param name="Loss">The column of ground-up losses, if the amounts were those.</param>
/// <param name="Payment">The column of payments, if the amounts were those.</param>
/// <param name="Deductible">The deductible's column or amount, if there was one.</param>
/// <param name="Limit">The limit's column or amount, if there was one.</param>
/// <param name="RowsUnderDeductible">The rows left out for a loss at or under the deductible.</param>
public sealed record SeverityColumns(string? Loss, string? Payment, string? Deductible, string? Limit, int RowsUnderDeductible);

/// <summary>What a model keeps of the data that it was fitted to: enough to tell when it is asked to extrapolate.</summary>
/// <param name="Observations">The rows used.</param>
/// <param name="TotalWeight">The sum of their weights.</param>
/// <param name="Observed">From the lowest truncation point to the largest value, rounded up to two digits.</param>
/// <param name="Covariates">The range of each column of the design.</param>
/// <param name="SmallestWindow">The least chance, over the rows, of being observed at all.</param>
/// <param name="Severity">For a severity model, how its amounts were read.</param>
public sealed record TrainingData(
    int Observations,
    double TotalWeight,
    ValueRange Observed,
    IReadOnlyList<ValueRange> Covariates,
    double SmallestWindow,
    SeverityColumns? Severity
)
{
    /// <summary>The most unseen values that one row stands for.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public double LargestUnseen => 1 / SmallestWindow - 1;
}
