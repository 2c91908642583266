using System.CommandLine;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;
using NonLife.Statistics;

namespace NonLife.Cli.Mixtures;

internal sealed class MixtureFitCommand : JobCommand
{
    private readonly Argument<string> rows = Flag.File("ROWS", "A table with the responses and their covariates.");
    private readonly Flag<string[]> responses = Flag.List(
            "--responses",
            "COL",
            "The values, or the lower ends of censored ones.",
            text => text
        )
        .Required();
    private readonly Flag<ExpertFamily[][]> experts = Flag.List(
            "--experts",
            "FAMILY",
            $"One for each response: {Values.FamilyHelp}, and :PARAMETER=covariates gives it the experts' covariates. zi- before a name adds extra zeros. Join a family for each component with +.",
            text =>
                Array.ConvertAll(text.Split('+', StringSplitOptions.TrimEntries), name => ExpertFamily.Of(Values.Family(name)))
        )
        .Required();
    private readonly Flag<string?[]> upper = Bounds(
        "--upper",
        "COL",
        "The upper end of each censored response, where a blank or inf is no bound."
    );
    private readonly Flag<string?[]> windowLower = Bounds(
        "--window-lower",
        "COL|AMOUNT",
        "Each response's lower truncation point."
    );
    private readonly Flag<string?[]> windowUpper = Bounds(
        "--window-upper",
        "COL|AMOUNT",
        "Each response's upper truncation point."
    );
    private readonly Flag<string?> exposure = Flag.Text(
        "--exposure",
        "COL|AMOUNT",
        "The counts' exposure, or a binomial's trials."
    );
    private readonly Flag<string?> expertFormula = Flag.Text("--expert-formula", "F", "The covariates within the experts.");
    private readonly Flag<BoxCoxTransform?> boxCox = MixtureFlags.BoxCoxFlag();
    private readonly SearchFlags search = new();

    public MixtureFitCommand()
        : base(
            "fit",
            "Fit counts and amounts on one gate, under any censoring and truncation.",
            "docs/examples/panel.csv --responses water,theft --experts poisson --formula kind --expert-formula \"log(value)\" --components 2 --save joint.model.json"
        ) =>
        Declare(
            [rows],
            [responses, experts, upper, windowLower, windowUpper, exposure, expertFormula, boxCox, .. search.All],
            savesModel: true
        );

    protected override Outcome Run(Job job)
    {
        var options = new JointOptions
        {
            Responses = Responses(job),
            Exposure = job.Get(exposure),
            ExpertFormula = job.Get(expertFormula) ?? "",
            BoxCox = job.Get(boxCox),
        };
        var fit = JointMixture.Fit(job.Read(rows), Shared(job, search.Apply(job, options)), job.Progress, job.Cancellation);
        var model = fit.Model;
        return new(fit, model.Warnings, () => MixtureForms.Of(fit), () => Report.Of(fit), () => Results(fit))
        {
            Converged = model.Score.Converged,
            Model = model.ToJson,
        };
    }

    private static Flag<string?[]> Bounds(string name, string placeholder, string description) =>
        Flag.List(name, placeholder, $"{description} Write - for a response without one.", text =>
            text is "-" or "" ? null : text
        );

    private static RowResults Results(JointFit fit) =>
        new(
            fit.Table,
            [
                .. RowResults.Numbered("posterior", fit.Model.Components.Count, (row, j) => fit.Posterior[row][j]),
                .. fit.Checks.Select<ResponseCheck, (string, Func<int, object?>)>(check =>
                    ($"{check.Response}_residual", row => check.Residuals[row])
                ),
            ]
        );

    private JointResponse[] Responses(Job job)
    {
        var names = job.Get(responses);
        T? Of<T>(Flag<T[]> flag, int r) =>
            job.Get(flag) switch
            {
                [] => default,
                var own when own.Length == names.Length => own[r],
                var own => throw new InputException(
                    $"{flag.Option.Name} needs as many items as --responses, which has {names.Length}, but has {own.Length}."
                ),
            };

        // One name serves every response. For one response, a list names each component's family, as in the other commands.
        var families = job.Get(experts);
        ExpertFamily[] Families(int r) =>
            families.Length == 1 || names.Length == 1 ? [.. families.SelectMany(own => own)] : Of(experts, r)!;
        return
        [
            .. names.Select(
                (name, r) => new JointResponse(new(name, Of(upper, r), Of(windowLower, r), Of(windowUpper, r)), Families(r))
            ),
        ];
    }
}
