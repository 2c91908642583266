using NonLife.Data;

namespace NonLife.Mixtures;

/// <summary>Mixtures of experts for counts and amounts, with extra zeros, several responses, and covariates in the experts.</summary>
public static class JointMixture
{
    /// <summary>Fits the table's rows.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var options = new JointOptions
    /// {
    ///     Responses = [JointResponse.Of("water", Families.Poisson)],
    ///     Components = 2,
    ///     Starts = 1,
    /// };
    /// var fit = JointMixture.Fit(Table.Read("docs/examples/panel.csv"), options);
    /// </code></example>
    public static JointFit Fit(
        Table rows,
        JointOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(rows);
        ArgumentNullException.ThrowIfNull(options);
        Check(rows, options);
        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(rows, options.DropInvalid, (table, warnings) =>
            BoundResponses.Fit(table, options, warnings, execution)
        );
    }

    /// <summary>Each row's chances of the components, and the moments and tail of each response.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var model = JointModel.Load("docs/examples/joint.model.json");
    /// var predictions = JointMixture.Predict(model, Table.Read("docs/examples/policies.csv"), new() { Given = ["water"] });
    /// </code></example>
    public static JointPredictions Predict(
        JointModel model,
        Table rows,
        PredictionOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(rows);
        options ??= new();
        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(rows.On(options.Threads), options.DropInvalid, (table, warnings) =>
            new JointPredictions(model, table, options, warnings, execution)
        );
    }

    /// <summary>Draws the responses of each row, before any censoring or truncation.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var model = JointModel.Load("docs/examples/joint.model.json");
    /// var draws = JointMixture.Simulate(model, Table.Read("docs/examples/policies.csv"), new() { Draws = 100 });
    /// </code></example>
    public static JointDraws Simulate(
        JointModel model,
        Table rows,
        DrawOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(rows);
        options ??= new();
        var execution = options.ToExecution(null, cancellationToken);
        return Screening.Run(rows.On(options.Threads), options.DropInvalid, (table, warnings) =>
            new JointDraws(model, table, options, warnings, execution)
        );
    }

    private static void Check(Table rows, JointOptions options)
    {
        static InputException Refuse(string setting, string message) => new(message) { Setting = setting };

        if (options.Responses.Count == 0 || options.Responses.Any(own => own.Experts.Count == 0))
        {
            throw Refuse(nameof(options.Responses), "Name at least one response, and a family for each.");
        }

        Column[] responses = [.. options.Responses.Select(own => rows.Find(own.Columns.Name))];
        var covariates = Design
            .ColumnsOf(options.Formula)
            .Concat(Design.ColumnsOf(options.ExpertFormula))
            .Select(rows.Find)
            .Distinct();
        if (responses.Concat(covariates).GroupBy(column => column).FirstOrDefault(uses => uses.Count() > 1) is { } twice)
        {
            throw Refuse(
                nameof(options.Responses),
                $"{Wording.Quote(twice.Key.Name)} is a response, so it cannot be a covariate or a second response too."
            );
        }

        if (options.Exposure is not null && !options.Responses.Any(own => own.Experts[0].IsCount))
        {
            throw Refuse(
                nameof(options.Exposure),
                "An exposure bears on counts alone, and no response is a count. For amounts, put its log in the experts' formula."
            );
        }
    }
}
