namespace NonLife.Facade.Tests;

/// <summary>Marks a public static method for the suite to run, once for each attribute, with its arguments.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class TestAttribute(params object?[] arguments) : Attribute
{
    public IReadOnlyList<object?> Arguments => arguments;
}

/// <summary>Ends a test that cannot run on this machine, with the reason.</summary>
public sealed class SkipException(string message) : Exception(message);
