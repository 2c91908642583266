using System.CommandLine;
using System.Text.Json;
using NonLife.Data;

namespace NonLife.Cli;

/// <summary>Declares flags.</summary>
internal abstract class Flag(Option option)
{
    public Option Option => option;

    public static Argument<string> File(string name, string description) => new(name) { Description = description };

    public static Flag<bool> Switch(string name, string description)
    {
        var option = new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero };
        return new(option, arguments => arguments.GetValue(option));
    }

    public static Flag<string?> Text(string name, string placeholder, string description) =>
        Create(name, placeholder, description, string? (text) => text, null);

    /// <summary>A flag that gives a standard column another name. It is spelt with hyphens, or as the column is.</summary>
    public static Flag<string?> Column(string name, bool orAmount = false)
    {
        var flag = Text(
            $"--{name.Replace('_', '-')}",
            orAmount ? "COL|AMOUNT" : "COL",
            $"The column to read as '{name}'{(orAmount ? ", or one value for all rows" : "")}."
        );
        if (name.Contains('_', StringComparison.Ordinal))
        {
            flag.Option.Aliases.Add($"--{name}");
        }

        return flag;
    }

    public static Flag<T?> Optional<T>(string name, string placeholder, string description, Func<string, T> parse)
        where T : struct => Create(name, placeholder, description, T? (text) => parse(text), null);

    public static Flag<T[]> List<T>(string name, string placeholder, string description, Func<string, T> parse) =>
        Create(name, $"{placeholder},..", description, text => Values.List(text, parse), []);

    /// <summary>A flag whose value is parsed by a function that throws <see cref="FormatException"/> with the problem.</summary>
    public static Flag<T> Create<T>(string name, string placeholder, string description, Func<string, T> parse, T otherwise)
    {
        var option = new Option<string>(name) { Description = description, HelpName = placeholder };
        return new(option, arguments =>
        {
            try
            {
                return arguments.GetResult(option) is { Tokens: [var token] } ? parse(token.Value) : otherwise;
            }
            catch (FormatException error)
            {
                throw new InputException($"{name}: {error.Message}");
            }
        });
    }

    /// <summary>One of an enumeration's names, in lower case.</summary>
    public static Flag<T?> Choice<T>(string name, string description)
        where T : struct, Enum => Choice<T?>(name, description, typeof(T));

    /// <summary>It works on the type at run time: code for each enumeration would be compiled at every start of the tool.</summary>
    private static Flag<T?> Choice<T>(string name, string description, Type type)
    {
        var choices = Array.ConvertAll(Enum.GetNames(type), Hyphenated);
        return Create(name, string.Join("|", choices), description, text => (T?)Chosen(text, choices, type), default);
    }

    private static object Chosen(string text, string[] choices, Type type) =>
        choices.Contains(text, StringComparer.OrdinalIgnoreCase)
            ? Enum.Parse(type, text.Replace("-", "", StringComparison.Ordinal), ignoreCase: true)
            : throw new FormatException($"{Wording.Quote(text)} is none of {string.Join(", ", choices)}.");

    public static string Hyphenated(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);
}

/// <summary>A flag, with the way to read its value.</summary>
internal sealed class Flag<T>(Option option, Func<ParseResult, T> read) : Flag(option)
{
    public T Read(ParseResult arguments) => read(arguments);

    public Flag<T> Required()
    {
        Option.Required = true;
        return this;
    }
}
