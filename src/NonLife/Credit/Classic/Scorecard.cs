using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A logit or probit model of default, with its master scale and without its rows. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
public sealed class Scorecard : Printable
{
    private const string Kind = "scorecard";

    private readonly StoredScorecard stored;

    private Scorecard(StoredScorecard stored, Design design) => (this.stored, Design) = (stored, design);

    /// <summary>The formula and its levels.</summary>
    public Design Design { get; }

    /// <summary>The link.</summary>
    public ScoreLink Link => stored.Link;

    /// <summary>The intercept and each column's coefficient, with errors from the expected information.</summary>
    public IReadOnlyList<Estimate> Coefficients => stored.Coefficients;

    /// <summary>The log-likelihood.</summary>
    public double LogLikelihood => stored.LogLikelihood;

    /// <summary>2 AUC - 1 on the rows that were fitted.</summary>
    public double AccuracyRatio => stored.AccuracyRatio;

    /// <summary>The master scale, from the best grade down.</summary>
    public IReadOnlyList<CreditCore.Grade> Grades =>
        [.. stored.Grades.Select(own => new CreditCore.Grade(own.From, own.To, own.Obligors, own.Defaults, own.Probability))];

    /// <summary>The accuracy ratio of the grades alone.</summary>
    public double GradeAccuracyRatio => CreditCore.MasterScale.gradeAccuracy([.. Grades]);

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings => stored.Warnings;

    /// <summary>Fits by maximum likelihood to a row for each obligor.</summary>
    /// <exception cref="InputException">A row or an option is invalid, a covariate is collinear, or there is perfect separation.</exception>
    /// <example><code>
    /// var scorecard = Scorecard.Fit(
    ///     Table.Read("docs/examples/lifetimes.csv"),
    ///     new() { Default = "default", Formula = "grade" }
    /// );
    /// </code></example>
    public static Scorecard Fit(Table obligors, ScoringOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(obligors);
        ArgumentNullException.ThrowIfNull(options);
        return Screening.Run(obligors.On(options.Threads), options.DropInvalid, (rows, warnings) =>
            Fit(rows, options, warnings, cancellationToken)
        );
    }

    private static Scorecard Fit(
        Table obligors,
        ScoringOptions options,
        List<ModelWarning> warnings,
        CancellationToken cancellationToken
    )
    {
        var needed = NeededColumn.All([.. Design.ColumnsOf(options.Formula), options.Default]);
        var table = options.DropIncomplete ? RowFilter.Complete(obligors, needed, warnings) : obligors;
        var (defaulted, link) = (table.Flags(options.Default).Freeze(), (BinaryLink)options.Link);
        var design = ShrunkDesigns.Learn(options.Formula, table, () =>
            [
                (
                    options.Default,
                    CredibilityScores.ofCounts([.. defaulted.Select(flag => flag ? 1.0 : 0)], [.. defaulted.Select(_ => 1.0)])
                ),
            ]
        );
        var predictors = PredictorsModule.ofDesign(design.Bind(table));
        var fit = Interop.OnPart(table, "", () =>
            BinaryRegression.fit(options.ToExecution(null, cancellationToken), link, predictors, defaulted)
        );
        var chances = BinaryRegression.probabilities(link, fit.Coefficients, predictors);
        warnings.AddRange(design.CheckLevels());
        if (!fit.Converged)
        {
            warnings.Add(new(WarningKind.NotConverged, "The search for the coefficients did not converge."));
        }

        var grades = CreditCore.MasterScale.create([.. options.GradeEdges], chances, defaulted);
        return new(
            new(
                design.Formula,
                design.Saved,
                options.Link,
                [
                    .. design
                        .CoefficientNames()
                        .Select((name, k) => new Estimate(name, fit.Coefficients[k], fit.StandardErrors[k])),
                ],
                fit.LogLikelihood,
                CreditCore.MasterScale.accuracyRatio(chances, defaulted),
                [.. grades.Select(own => new StoredGrade(own.From, own.To, own.Obligors, own.Defaults, own.Probability))],
                warnings
            ),
            design.ForNewRows
        );
    }

    /// <summary>Opens a file that <see cref="Save"/> wrote.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static Scorecard Load(string path) => Read(UserFile.ReadJson(path), path);

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static Scorecard FromStream(Stream stream) => Read(UserFile.ReadJson(stream, "The stream"), "The stream");

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static Scorecard FromJson(string json) => Read(json ?? throw new ArgumentNullException(nameof(json)), "The model");

    /// <summary>Each row's chance of default.</summary>
    /// <exception cref="InputException">A covariate is absent or missing, or has an unseen level.</exception>
    public IReadOnlyList<double> Predict(Table obligors)
    {
        ArgumentNullException.ThrowIfNull(obligors);
        var predictors = PredictorsModule.ofDesign(Design.Bind(obligors));
        return BinaryRegression.probabilities((BinaryLink)Link, [.. Coefficients.Select(own => own.Value)], predictors);
    }

    /// <summary>The accuracy ratio on other obligors, whose defaults are in this column.</summary>
    /// <exception cref="InputException">A row is invalid, or all outcomes are alike.</exception>
    public double AccuracyRatioOn(Table obligors, string defaulted = "default") =>
        CreditCore.MasterScale.accuracyRatio([.. Predict(obligors)], obligors.Flags(defaulted).Freeze());

    /// <summary>The master scale, moved so that its mean chance of default is the target.</summary>
    /// <exception cref="InputException">A grade's chance would pass 1.</exception>
    public IReadOnlyList<CreditCore.Grade> GradesFor(double target, ScaleAdjustment adjustment = ScaleAdjustment.ShiftOdds) =>
        CreditCore.MasterScale.adjust((CreditCore.ScaleAdjustment)adjustment, target, [.. Grades]);

    /// <summary>The model as versioned JSON.</summary>
    public string ToJson() => ModelFile.Write(Kind, stored);

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

    /// <summary>A summary in tables.</summary>
    public override string ToString() =>
        new Summary(
            $"{Link} scorecard, with an accuracy ratio of {Show.Percent(AccuracyRatio)}",
            [
                Section.Of("Coefficients", Coefficients, [("Column", own => own.Name), ("Estimate (error)", Show.WithError)]),
                Section.Of(
                    "Master scale",
                    Grades,
                    [
                        ("From", own => Show.Level(own.From)),
                        ("Obligors", own => Show.Plain(own.Obligors)),
                        ("Defaults", own => Show.Plain(own.Defaults)),
                        ("Chance of default", own => Show.FinePercent(own.Probability)),
                    ]
                ),
            ],
            Warnings
        ).ToString();

    private static Scorecard Read(string json, string source) => ModelFile.Read(json, source, Kind, (StoredScorecard stored) =>
        {
            var design = Design.Restore(stored.Formula, stored.Levels);
            Estimates.Values(stored.Coefficients, design.CoefficientNames());
            return
                stored.Grades.All(own =>
                    own is { Defaults: >= 0, Probability: null or (>= 0 and <= 1) } && own.Defaults <= own.Obligors
                ) && stored.Warnings.All(warning => warning?.Message is not null)
                ? new Scorecard(stored, design)
                : throw new InputException("It is damaged: a grade or a warning is invalid.");
        });

    /// <summary>The names of these properties, and of their types' properties, are the file's format.</summary>
    internal sealed record StoredScorecard(
        string Formula,
        IReadOnlyDictionary<string, IReadOnlyList<string>> Levels,
        ScoreLink Link,
        IReadOnlyList<Estimate> Coefficients,
        double LogLikelihood,
        double AccuracyRatio,
        IReadOnlyList<StoredGrade> Grades,
        IReadOnlyList<ModelWarning> Warnings
    );

    internal sealed record StoredGrade(double From, double To, int Obligors, int Defaults, double? Probability);
}
