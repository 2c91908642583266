module NonLife.Tests.ClaimSizeTests
