using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using NonLife.Cli.Bundles;
using NonLife.Cli.Credit;
using NonLife.Cli.Mixtures;
using NonLife.Cli.Reinsurance;
using NonLife.Cli.Reserves;
using NonLife.Cli.Tariffs;
using NonLife.Data;

namespace NonLife.Cli;

/// <summary>The <c>nonlife</c> command: it finds the job, and turns its ending into an exit status.</summary>
internal static class Tool
{
    public const int Done = 0;
    public const int BadInput = 2;
    public const int NotConverged = 3;
    public const int Interrupted = 130;

    private static readonly string[] Branches =
    [
        "ibnr",
        "bundle",
        "credit",
        "mixture",
        "reserve",
        "severity",
        "surety",
        "tariff",
        "treaty",
    ];

    public static int Run(IReadOnlyList<string> arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        var parsed = Commands(arguments is [var first, ..] ? first : null)
            .Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var command = parsed.CommandResult.Command;
        try
        {
            var status = parsed.Action switch
            {
                null or ParseErrorAction when Swallowed(parsed) is { } problem => throw new InputException(problem),
                ParseErrorAction => throw new InputException($"{Misuse(parsed)} See '{Path(command)} --help'."),
                null => ((JobCommand)command).Execute(parsed, terminal, cancellationToken),
                _ => Explain(parsed, terminal),
            };
            terminal.Output.Flush();
            return status;
        }
        catch (InputException error)
        {
            return Fail(terminal, BadInput, error.Message + Hint(command, error));
        }
        catch (IOException error)
        {
            return Fail(terminal, BadInput, $"The output cannot be written. {error.Message}");
        }
        catch (OutOfMemoryException)
        {
            return Fail(
                terminal,
                BadInput,
                "The job needs more memory than there is. Try fewer threads or scenarios, or a larger machine."
            );
        }
        catch (OperationCanceledException)
        {
            return Fail(terminal, Interrupted, "Stopped.");
        }
    }

    /// <summary>The whole tree, or its one branch of this name. The flags of the others would add about a tenth to a short job.</summary>
    public static Command Commands(string? branch = null)
    {
        Command root = new(
            "nonlife",
            "Non-life insurance models, run on a file. A table is CSV, TSV (plain, gzipped or zipped), xlsx, xls or Parquet, or - for standard input."
        )
        {
            new HelpOption(),
            new VersionOption(),
        };
        foreach (var name in Branches.Contains(branch) ? [branch!] : Branches)
        {
            root.Add(Branch(name));
        }

        return root;
    }

    private static Command Branch(string name) =>
        name switch
        {
            "ibnr" => new IbnrCommand(),
            "bundle" => new Command(name, "Experience rating of bundled risks, from a panel of policies.")
            {
                new BundleFitCommand(),
                new BundlePriceCommand(),
            },
            "credit" => new Command(
                name,
                "Credit losses and capital, rating migration, default frequencies, and trade credit's latent defaults."
            )
            {
                new CreditLossCommand(),
                new CreditCalibrateCommand(),
                new CreditMigrationCommand(),
                new CreditFrequencyCommand(),
                new CreditLatentCommand(),
                new CreditSeriesCommand(),
            },
            "mixture" => new Command(name, "Mixtures of experts for counts and amounts, with extra zeros and several responses.")
            {
                new MixtureFitCommand(),
                new MixturePredictCommand(),
                new MixtureSimulateCommand(),
            },
            "reserve" => new Command(name, "The claims reserve in money, from triangles or claim by claim.")
            {
                new ReserveTriangleCommand(),
                new ReserveClaimsCommand(),
            },
            "severity" => new Command(name, "Fit claim sizes, and price deductibles and limits.")
            {
                new SeverityFitCommand(),
                new SeverityPriceCommand(),
            },
            "surety" => new Command(name, "Bid and performance bonds: Solvency II capital, risk appetite, and tenders.")
            {
                new SuretyCapitalCommand(),
                new SuretyTendersCommand(),
            },
            "tariff" => new Command(name, "Fit a base rate and relativities, and price policies.")
            {
                new TariffFitCommand(),
                new TariffPriceCommand(),
            },
            "treaty" => new Command(name, "Reinsurance: fit a tail, rate a profile, and quote a treaty.")
            {
                new TreatyRateCommand(),
                new TreatyPriceCommand(),
                new TreatyTailCommand(),
                new TreatyExposureCommand(),
                new TreatyReduceCommand(),
                new TreatyMarketCommand(),
            },
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };

    private static int Explain(ParseResult parsed, Terminal terminal)
    {
        parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, Error = terminal.Error });
        if (parsed.Action is HelpAction)
        {
            terminal.Output.Write($"Examples:\n{string.Concat(Examples(parsed.CommandResult.Command))}");
        }

        return Done;
    }

    private static IEnumerable<string> Examples(Command command) =>
        command is JobCommand job ? [$"  {Path(job)} {job.Example}\n"] : command.Subcommands.SelectMany(Examples);

    private static string Path(Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{Path(parent)} {command.Name}" : command.Name;

    /// <summary>A mistyped flag is the likeliest cause of every other complaint, so it comes first.</summary>
    private static string Misuse(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var words = parsed.CommandResult.Tokens.Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        var names = command.Subcommands.Select(subcommand => subcommand.Name).ToArray();
        return words.FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal)) switch
        {
            _ when names.Length > 0 => $"Name a command: {string.Join(", ", names)}.",
            { } flag => $"There is no flag {Wording.Quote(flag)}. "
                + $"The nearest are {Wording.Nearest(flag, command.Options.Select(option => option.Name), 2)}.",
            _ => parsed.Errors[0].Message,
        };
    }

    /// <summary>The parser takes any word as a flag's value, even another flag.</summary>
    private static string? Swallowed(ParseResult parsed) =>
        parsed
            .CommandResult.Children.OfType<OptionResult>()
            .SelectMany(result => result.Tokens, (result, token) => (result.Option, token.Value))
            .Where(given => given.Value is ['-', '-', ..] or "-h" or "-?")
            .Select(given =>
                $"{given.Option.Name} needs a value, {given.Option.HelpName}, but is followed by {Wording.Quote(given.Value)}."
            )
            .FirstOrDefault();

    /// <summary>The library names an option's property, and each flag is named after one.</summary>
    private static string Hint(Command command, InputException error)
    {
        var flag = $"--{Flag.Hyphenated(error.Setting ?? "")}";
        var isKnown = command.Options.Any(option => option.Name == flag);
        var drops = flag is "--drop-invalid" or "--drop-incomplete";
        var setting = isKnown && !drops ? $" See {flag}." : "";
        if (!Screening.OffersToDrop(error))
        {
            return setting;
        }

        var flags = isKnown && flag == "--drop-incomplete" ? "--drop-incomplete or --drop-invalid" : "--drop-invalid";
        return $"{setting} What cannot be corrected, {flags} leaves out; the result then holds for the other rows only.";
    }

    private static int Fail(Terminal terminal, int status, string message)
    {
        terminal.Error.Write($"nonlife: {Wording.Printable(message)}\n");
        return status;
    }
}
