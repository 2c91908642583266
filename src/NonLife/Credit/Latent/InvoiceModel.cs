using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A credit term that a seller grants.</summary>
/// <param name="Days">The days from issue to due date.</param>
/// <param name="Share">The share of invoices with it.</param>
public sealed record CreditTerm(double Days, double Share);

/// <summary>How a seller invoices. The gap after an invoice has a fixed part and a gamma part, both in proportion to its term.</summary>
/// <param name="FixedGap">ξ1: the fixed part, in terms.</param>
/// <param name="RandomGap">ξ2: the mean of the gamma part, in terms.</param>
/// <param name="Scale">θ: its scale, in years of 365 days. Null where there is no such part.</param>
/// <param name="Terms">The terms.</param>
public sealed record InvoicePattern(double FixedGap, double RandomGap, double? Scale, IReadOnlyList<CreditTerm> Terms)
{
    private const double Year = CreditCore.InvoiceProcessModule.DaysPerYear;

    /// <summary>The chance that a default becomes a claim, and its bounds.</summary>
    /// <param name="detection">The chance that the seller notices a default and stops selling.</param>
    /// <exception cref="InputException">The pattern is invalid.</exception>
    public CreditCore.ObservationChance Observation(double detection = 1) =>
        CreditCore.Observation.withDetection(detection, CreditCore.Observation.chance(ToCore()));

    internal static InvoicePattern Of(CreditCore.InvoiceProcess core) =>
        new(
            core.FixedGap,
            core.RandomGap,
            core.RandomGap > 0 ? core.Scale : null,
            [.. core.Terms.Select(term => new CreditTerm(Math.Round(term.Years * Year), term.Share))]
        );

    internal CreditCore.InvoiceProcess ToCore() =>
        new(
            FixedGap,
            RandomGap,
            Scale ?? 0,
            [.. Terms.Select(term => new CreditCore.CreditTerm((term?.Days ?? 0) / Year, term?.Share ?? 0))]
        );
}

/// <summary>What was counted in a ledger, for a seller that notices every default.</summary>
/// <param name="Share">The share of the buyers' days with an open invoice, from 0 to 1.</param>
/// <param name="LagDays">The mean number of days from a default to its claim.</param>
public sealed record CountedSegment(double Share, double LagDays);

/// <summary>A kind of seller or trade.</summary>
/// <param name="Name">The segment, or "all".</param>
/// <param name="Pattern">How it invoices. It is null where days were counted and no process was fitted, and only there.</param>
public sealed record InvoiceSegment(string Name, InvoicePattern Pattern)
{
    /// <summary>The count, if it holds in place of the pattern.</summary>
    public CountedSegment? Counted { get; init; }

    /// <summary>The chance that a default becomes a claim.</summary>
    internal double Probability(double detection) =>
        Counted is null ? Pattern.Observation(detection).Exact : CreditCore.Observation.detected(detection, Counted.Share);

    internal double LagDays() =>
        Counted?.LagDays
        ?? CreditCore.InvoiceProcessModule.meanLag(Pattern.ToCore()) * CreditCore.InvoiceProcessModule.DaysPerYear;
}

/// <summary>The invoice patterns of a book's segments, without their invoices. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
public sealed class InvoiceModel : Printable
{
    private const string Kind = "invoice-process";

    /// <summary>A model of known patterns.</summary>
    /// <param name="segments">The segments.</param>
    /// <param name="detection">The chance that a seller notices a default and stops selling.</param>
    /// <exception cref="InputException">A pattern is invalid, or a name is used twice.</exception>
    public InvoiceModel(IEnumerable<InvoiceSegment> segments, double detection = 1)
        : this(segments ?? throw new ArgumentNullException(nameof(segments)), detection, []) { }

    internal InvoiceModel(IEnumerable<InvoiceSegment> segments, double detection, IEnumerable<ModelWarning> warnings)
    {
        (Segments, Detection, Warnings) = ([.. segments], detection, [.. warnings]);
        if (
            Segments.Count == 0
            || Segments.Any(segment => segment is null or { Pattern: null, Counted: null })
            || Warnings.Any(warning => warning?.Message is null)
            || Segments.DistinctBy(segment => segment.Name).Count() < Segments.Count
        )
        {
            throw new InputException("A segment or warning is missing, or a segment is listed twice.");
        }

        Input.probability("chance of detection", detection);
        foreach (var segment in Segments)
        {
            if (segment.Counted is { } counted)
            {
                Input.probability("counted share of days", counted.Share);
                Input.nonNegative("lag from a default to its claim", counted.LagDays);
            }

            if (segment.Pattern is not null)
            {
                CreditCore.InvoiceProcessModule.check(segment.Pattern.ToCore());
            }
        }
    }

    /// <summary>The segments.</summary>
    public IReadOnlyList<InvoiceSegment> Segments { get; }

    /// <summary>The chance that a seller notices a default and stops selling.</summary>
    public double Detection { get; }

    /// <summary>The calibration's doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>Opens a file that <see cref="Save"/> wrote.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static InvoiceModel Load(string path) => Read(UserFile.ReadJson(path), path);

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static InvoiceModel FromStream(Stream stream) => Read(UserFile.ReadJson(stream, "The stream"), "The stream");

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static InvoiceModel FromJson(string json) => Read(json ?? throw new ArgumentNullException(nameof(json)), "The model");

    /// <summary>The model as versioned JSON.</summary>
    public string ToJson() =>
        ModelFile.Write(
            Kind,
            new StoredInvoices(
                [.. Segments.Select(own => new StoredSegment(own.Name, own.Pattern) { Counted = own.Counted })],
                Detection,
                Warnings
            ),
            Segments.Any(own => own.Counted is not null) ? 2 : 1
        );

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

    /// <summary>A summary in tables.</summary>
    public override string ToString() => new Summary("Invoice processes", [Counts(), Patterns()], Warnings).ToString();

    /// <summary>The segment of claims that name none.</summary>
    internal static string OnlySegment(InvoiceModel model, Table claims) =>
        (model ?? throw new ArgumentNullException(nameof(model))).Segments is [var only]
            ? only.Name
            : throw claims.Source.Error("the model has several segments, so each row needs one.", setting: "Segment");

    internal Section Patterns() =>
        Section.Of(
            "Invoice process",
            Segments.Where(own => own.Pattern is not null),
            [
                ("Segment", own => own.Name),
                ("Fixed gap", own => Show.Fixed(own.Pattern.FixedGap, 4)),
                ("Random gap", own => Show.Fixed(own.Pattern.RandomGap, 4)),
                ("Scale, years", own => Show.Figure(own.Pattern.Scale)),
                ("Terms", own => Show.Plain(own.Pattern.Terms.Count)),
                ("Mean term, days", own => Show.Figure(own.Pattern.Terms.Sum(term => term.Days * term.Share))),
            ],
            "Gaps between invoices are in multiples of the credit term."
        );

    private Section Counts() =>
        Section.Of(
            "Counted, in place of a process",
            Segments.Where(own => own.Counted is not null),
            [
                ("Segment", own => own.Name),
                ("Share of days", own => Show.FinePercent(own.Counted!.Share)),
                ("Days to a claim", own => Show.Fixed(own.Counted!.LagDays, 1)),
            ]
        );

    private static InvoiceModel Read(string json, string source) =>
        ModelFile.Read(json, source, Kind, (StoredInvoices stored) =>
            new InvoiceModel(
                stored.Segments.Select(own =>
                    own is null ? null! : new InvoiceSegment(own.Name, own.Pattern!) { Counted = own.Counted }
                ),
                stored.Detection,
                stored.Warnings
            )
        );

    /// <summary>The names of these properties, and of their types' properties, are the file's format.</summary>
    internal sealed record StoredInvoices(
        IReadOnlyList<StoredSegment> Segments,
        double Detection,
        IReadOnlyList<ModelWarning> Warnings
    );

    internal sealed record StoredSegment(string Name, InvoicePattern? Pattern)
    {
        [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
        public CountedSegment? Counted { get; init; }
    }
}
